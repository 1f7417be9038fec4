import type { ConverterModule } from "../devices/arranging.js";
import type { TracedLaunch } from "../devices/emulator/tracer/trace.js";
import { bufferIn, type Job } from "../devices/job.js";
import type { Stage, Step } from "../devices/steps.js";
import { InputError } from "../errors/input-error.js";
import { closestOrAll } from "../errors/suggestion.js";
import { startsUniform } from "../problem/arguments.js";
import { sizeOf, type TypedArray } from "../problem/elements.js";
import { bytesFor } from "../problem/plan.js";
import { buffersOf, kernelsOf, type Problem } from "../problem/problem.js";
import { Channel } from "../workers/channel.js";
import { chooseDevice } from "../workers/survey.js";
import { valuesOfOutputs, Worker } from "../workers/worker.js";
import { workloadOf } from "../workers/workload.js";

type LaunchStep = Step & { readonly kind: "launch" };

/** For all that a composition does before the launch that is inspected. */
const LEAD_IN_MS = 600_000;

/** A kernel's first launch in a job, or without a name the job's first. */
export async function launchIn(
  job: Job,
  problem: Problem,
  name: string | undefined,
  home: string,
): Promise<TracedLaunch> {
  const names = kernelsOf(problem).map(([each]) => each);
  if (name !== undefined && !names.includes(name)) {
    throw new InputError(`there is no kernel ${name}.${closestOrAll(name, names)}`);
  }
  let buffers: Record<string, TypedArray> = Object.fromEntries(
    [...buffersOf(problem)].map(([each, { data }]) => [each, data]),
  );
  let uniform = [...buffersOf(problem)].flatMap(([each, { access }]) => (startsUniform(access) ? each : []));
  const contents: TracedLaunch["contents"] = (each, offset, bytes) => {
    const buffer = bufferIn(job, each);
    return bytesFor(
      buffer,
      buffers[each]!.subarray(offset / sizeOf(buffer.type), (offset + bytes) / sizeOf(buffer.type)),
    );
  };
  if (!job.conduct) return { program: job.programs[0]!, grid: job.grid, args: job.args, contents, uniform };

  const isWanted = (step: Step): boolean =>
    step.kind === "launch" && (name === undefined || names[step.kernel] === name);
  // Where it is the first step, nothing needs to run.
  let launch = await conductUntil(job, isWanted, () => Promise.reject(new Error("not first"))).catch(() => undefined);
  if (!launch) {
    const conduct = async (stage: Stage): Promise<number> => {
      launch = await conductUntil(job, isWanted, stage);
      return 0;
    };
    [buffers, uniform] = [await emulated({ ...job, conduct }, problem, home), []];
  }
  if (!launch) throw new InputError(`the host function never launches ${name ?? "a kernel"} in this configuration.`);
  return { program: job.programs[launch.kernel]!, grid: launch.grid, args: launch.args, contents, uniform };
}

/** With its buffers in the layouts that the kernel wants. Those that share a twin each get a copy of it. */
export async function arrangedOnHost(launch: TracedLaunch): Promise<TracedLaunch> {
  const [arranged, twins] = [new Map<string, Uint8Array>(), new Map<string, Uint8Array>()];
  for (const argument of launch.args) {
    if (argument.kind !== "buffer" || !argument.arrangement) continue;
    const { converter, layout, twin } = argument.arrangement;
    const from = launch.contents(argument.name, 0, argument.bytes).slice();
    const to = twin ? (twins.get(twin.key) ?? new Uint8Array(twin.bytes)) : from;
    await ((await import(converter)) as ConverterModule).arrangeOnHost(layout, from, to);
    if (twin) twins.set(twin.key, to);
    arranged.set(argument.name, to);
  }
  return {
    ...launch,
    args: launch.args.map((each) =>
      arranged.has(each.name) ? { ...each, bytes: arranged.get(each.name)!.length } : each,
    ),
    contents: (name, offset, bytes) =>
      arranged.get(name)?.subarray(offset, offset + bytes) ?? launch.contents(name, offset, bytes),
    uniform: launch.uniform.filter((name) => !arranged.has(name)),
  };
}

/** Performs a composition up to a launch, and gives that. */
async function conductUntil(
  job: Job,
  isWanted: (step: Step) => boolean,
  stage: Stage,
): Promise<LaunchStep | undefined> {
  let found: LaunchStep | undefined;
  const cutShort: Stage = async (steps) => {
    const index = steps.findIndex(isWanted);
    if (index < 0) return stage(steps);
    if (index > 0) await stage(steps.slice(0, index));
    found = steps[index] as LaunchStep;
    throw new Error("the launch has been reached");
  };
  await job.conduct!(cutShort, job.args).catch((error: unknown) => {
    if (!found) throw error;
  });
  return found;
}

/** What the buffers hold after a job has run on the emulator. */
async function emulated(job: Job, problem: Problem, home: string): Promise<Record<string, TypedArray>> {
  const [channel, buffers, { signal }] = [new Channel(home), buffersOf(problem), new AbortController()];
  try {
    const device = await chooseDevice(channel, problem.language, "emulator");
    const worker = new Worker({ home, device, timeoutMs: LEAD_IN_MS }, () => signal, channel);
    const outputs = worker.outputs(job, workloadOf(buffers, []), [...buffers.keys()]).finally(() => worker.close());
    return valuesOfOutputs(job, await outputs);
  } finally {
    await channel.close();
  }
}
