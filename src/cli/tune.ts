import { basename, resolve } from "node:path";
import type { Command } from "commander";
import type { DeviceInfo } from "../devices/device.js";
import { InputError, messageOf } from "../errors/input-error.js";
import { pathOf } from "../files/read.js";
import { isSameFile, requireWritable } from "../files/write.js";
import { ERROR_METRICS } from "../problem/accuracy.js";
import { formatTime } from "../problem/budget.js";
import { kernelsOf, type Problem } from "../problem/problem.js";
import { requireRelated } from "../search/priors.js";
import { strategyNames } from "../search/strategies.js";
import { hasPeaks, requireWork } from "../suite/peaks/peaks.js";
import { referenceSecondsOf, type SuiteOptions } from "../suite/suite.js";
import type { TuneOptions } from "../tuning/options.js";
import { isOneDevice, tuneEach } from "../tuning/tune.js";
import type { Tuning } from "../tuning/tuning.js";
import { deviceNamesIn } from "../workers/naming.js";
import { repeated, wholeNumber } from "./flags.js";
import { type GoalFlags, withGoalFlags, withGoalOptions } from "./goal-flags.js";
import { abortOnSignals } from "./interruption.js";
import { describeRating, ratingOf } from "./peaks.js";
import { isInSuite, problemFrom, withProblemArgument } from "./problem-argument.js";
import { ProgressLine } from "./progress-line.js";
import { readEach, requireExpendable } from "./result-files.js";
import { ExitStatus, print, printable, printJson, reserveStandardOutput, tell } from "./terminal.js";
import { summaryOf } from "./tune-summary.js";

interface Flags extends TuneOptions, GoalFlags, Pick<SuiteOptions, "size"> {
  readonly prior?: readonly string[];
  readonly efficiency?: boolean;
  readonly out?: string;
  readonly report?: string;
  readonly watch?: boolean;
  readonly port?: number;
  readonly json?: boolean;
}

const EXAMPLES = `
The run ends at the first limit that it meets. Results are stored as they arrive, so after
Ctrl-C or a crash the same command carries on, and after an edit only what changed is measured.

Examples:
  kernelsmith tune blur.ts
  kernelsmith tune blur.ts --budget 30s --out blur.t4.json
  kernelsmith tune blur.ts --watch --report blur.html
  kernelsmith tune black-scholes --size small --max-error 1e-5
  kernelsmith tune gemm.json --strategy exhaustive --device opencl:0:1
  kernelsmith tune blur.ts --device cuda:0 --device cuda:1
  kernelsmith tune blur.ts --redis redis://head:6379`;

export function addTune(program: Command): void {
  const command = withProblemArgument(program.command("tune"))
    .description("find a kernel's fastest correct configuration")
    .option(
      "--device <device>",
      'an id from "kernelsmith devices", or cuda:all; repeatable (default: the first for the kernel\'s language)',
      repeated,
    )
    .option("--redis <url>", 'measure on the machines that run "kernelsmith worker" with this Redis')
    .option("--strategy <name>", `${strategyNames.join(", ")} (default: auto)`)
    .option(
      "--budget <limit>",
      "a count (200), a share of the space (10%) or a time (30s); repeat to combine (default: 200 for auto, else none)",
      repeated,
    )
    .option("--target <time>", "stop at a configuration this fast, such as 2ms")
    .option("--patience <count>", "stop after this many configurations without a gain", wholeNumber)
    .option("--seed <number>", "the seed of the search (default: 0)", wholeNumber)
    .option("--prior <results>", "results from another device or input, to guide the search; repeatable", repeated)
    .option("--timeout <time>", "the limit for one launch (default: 10s)")
    .option("--fresh", "measure again what is already stored, and take no guidance from it")
    .option("--keep-going", "go on even if every candidate fails in the same way");
  withGoalFlags(command)
    .option("--error-metric <name>", `${ERROR_METRICS.join(", ")} (default: the problem's, or nrmse)`)
    .option("--energy", "measure power and energy, by RAPL or NVML")
    .option(
      "--efficiency",
      "give the winner's share of the device's peaks (default: for the suite, unless it is small)",
    )
    .option("--no-efficiency", "leave that out")
    .option("--out <file>", "write the results as T4")
    .option("--report <file>", "write the results and their analysis as a web page")
    .option("--watch", "serve that page while the run goes on, to this machine only")
    .option("--port <number>", "the port for --watch (default: a free one)", wholeNumber)
    .option("--json", "print one JSON document")
    .addHelpText("after", EXAMPLES)
    .action(run);
}

async function run(file: string, flags: Flags): Promise<void> {
  const {
    out,
    report,
    watch,
    port,
    json,
    size,
    efficiency,
    prior: priorFiles = [],
    ...options
  } = withGoalOptions(flags);
  reserveStandardOutput();
  await requireOutputs(flags);
  const problems = await problemsFrom(file, size, deviceNamesIn(options.device));
  const [problem] = [...problems.values()] as [Problem];
  const isAlone = isOneDevice([...problems.keys()], options);
  if (efficiency && !isAlone) throw new InputError("--efficiency is for one device, on this machine.");
  const waitSeconds = isInSuite(file) ? referenceSecondsOf(problem) : 0;
  if (waitSeconds > 10) tell(`Working out the reference may take ${formatTime(1000 * waitSeconds)}.`);
  if (efficiency) requireWork(problem);
  requireApart(file, problem, flags);
  const priors = await readEach(priorFiles);
  for (const [index, prior] of priors.entries()) requireRelated(priorFiles[index]!, prior, [problem]);
  const interruption = new AbortController();
  const line = new ProgressLine();
  const live = watch || port !== undefined ? new (await import("../report/watch.js")).Watch() : undefined;
  if (live) tell(`Watch it at ${await live.listen(port)}`);
  let device: DeviceInfo | undefined;
  const tuning = await tuneEach(problems, {
    ...options,
    priors,
    signal: interruption.signal,
    onNote: (note) => line.note(note),
    onStart(plan) {
      line.start(plan);
      if (device) return;
      // Until now Ctrl-C ends the process, which works even in the middle of the user's reference function.
      abortOnSignals(interruption);
      device = plan.device;
      live?.start(plan);
    },
    onProgress(progress) {
      line.update(progress);
      if (progress.device === device) live?.add(progress.latest);
    },
  }).finally(() => line.finish());

  const all = [tuning, ...(tuning.others ?? [])];
  const measured = all.filter(({ results }) => results.length > 0);
  if (!json) print(summaryOf(tuning));
  else if (!tuning.best) tell(summaryOf(tuning));
  if (out !== undefined) await writeEach(out, measured);
  await live?.close(tuning);
  const isRated =
    efficiency ?? (isAlone && isInSuite(file) && size !== "small" && device !== undefined && hasPeaks(device.id));
  // The results stand whether or not the peaks can be had.
  const rating =
    isRated && tuning.best && !interruption.signal.aborted
      ? await ratingOf(problem, tuning.best, device!, interruption.signal).catch((error: unknown) =>
          tell(`No efficiency: ${messageOf(error)}`),
        )
      : undefined;
  if (json) printJson({ ...tuning, efficiency: rating });
  else if (rating) print(`\n${describeRating(rating)}`);
  if (report !== undefined && measured.length > 0) {
    (await import("../report/report.js")).writeReport(report, measured);
    (json ? tell : print)(printable(`\nReport: ${resolve(report)}`));
  }
  const reasons = all.map(({ stoppedBy }) => stoppedBy);
  const failed = all.some(({ best }) => !best) || reasons.includes("edited") || reasons.includes("no-workers");
  process.exitCode = reasons.includes("aborted")
    ? ExitStatus.interrupted
    : failed
      ? ExitStatus.failed
      : ExitStatus.done;
}

/** By the name of each device. A file is loaded once, and the suite has a kernel for each back end. */
async function problemsFrom(
  file: string,
  size: Flags["size"],
  names: readonly string[],
): Promise<Map<string | undefined, Problem>> {
  const first = await problemFrom(file, { size, device: names[0] });
  const problems = new Map([[names[0] ?? first.run?.device, first]]);
  for (const device of names.slice(1))
    problems.set(device, isInSuite(file) ? await problemFrom(file, { size, device }) : first);
  return problems;
}

/** A file holds one device's results, so those of further kinds go beside it: a.t4.json, a-2.t4.json. */
async function writeEach(out: string, tunings: readonly Tuning[]): Promise<void> {
  const { writeResults } = await import("../formats/results/write.js");
  const ending = /(?<=.)\..*$/.exec(basename(out))?.[0] ?? "";
  for (const [index, tuning] of tunings.entries()) {
    const path = index === 0 ? out : `${out.slice(0, out.length - ending.length)}-${index + 1}${ending}`;
    writeResults(path, tuning, "t4");
    if (tunings.length > 1) tell(`Wrote ${path} for ${tuning.device}.`);
  }
}

/** Refuses now, and not after the run, what could not be written. */
async function requireOutputs({ out, report }: Flags): Promise<void> {
  if (out !== undefined) requireWritable(out);
  if (report === undefined) return;
  await requireExpendable(report, [], "--report is the page to write.");
  if (out !== undefined && resolve(out) === resolve(report)) {
    throw new InputError(`--out and --report both name ${out}. Give each a file of its own.`);
  }
}

function requireApart(file: string, problem: Problem, { out, report }: Flags): void {
  const kernels = kernelsOf(problem).flatMap(([, kernel]) => kernel.file ?? []);
  const inputs = [file, ...kernels.map((path) => resolve(problem.folder ?? ".", pathOf(path)))];
  for (const [flag, path] of Object.entries({ out, report })) {
    if (path !== undefined && inputs.some((input) => isSameFile(input, path))) {
      throw new InputError(`--${flag} would overwrite ${path}, which is part of the problem.`);
    }
  }
}
