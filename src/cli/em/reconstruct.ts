import { type Command, Option } from "commander";
import type { Activity } from "../../cryoem/pipeline/lane.js";
import { writeMrc } from "../../formats/mrc/write.js";
import { formatTime } from "../../problem/budget.js";
import { counted } from "../../problem/figures.js";
import { describeConfiguration } from "../../space/parameter.js";
import { assignments, decimal, wholeNumber } from "../flags.js";
import { abortOnSignals } from "../interruption.js";
import { printJson, tell } from "../terminal.js";
import { displayed } from "./job-display.js";
import { beside, requireOutputs } from "./outputs.js";
import { type ParticleFlags, particleOptionsOf, withParticleFlags } from "./particle-flags.js";

interface Flags extends ParticleFlags {
  readonly out: string;
  readonly pad?: number;
  readonly halfMaps?: boolean;
  readonly class?: number;
  readonly device?: string[];
  readonly redis?: string;
  readonly method: "gather" | "scatter";
  readonly tuning: keyof typeof TUNINGS;
  readonly set?: Record<string, string>;
  readonly json?: boolean;
}

const TUNINGS = { auto: "auto", running: { overhead: 1 }, first: { blocking: true }, off: { frozen: true } } as const;

export function addReconstruct(em: Command): void {
  const command = em
    .command("reconstruct")
    .description("make a 3-D map from particles whose angles are known")
    .argument("<particles>", "a STAR file from RELION 3.0 or later")
    .requiredOption("--out <file>", "the map to write, as MRC");
  withParticleFlags(command)
    .option("--pad <factor>", "how much larger the Fourier volume is (default: 2)", decimal)
    .option("--half-maps", "also write a map of each half, as NAME_half1.mrc and NAME_half2.mrc")
    .option("--class <number>", "use only the particles of this class", wholeNumber)
    .option("--device <devices>", "c, opencl or cuda, or several with commas (default: c)", devicesIn)
    .option("--redis <url>", 'insert on the machines that run "kernelsmith worker" with this Redis')
    .addOption(
      new Option("--method <method>", "how planes are inserted").choices(["gather", "scatter"]).default("gather"),
    )
    .addOption(
      new Option("--tuning <when>", "while running if the job is long, while running, before it, or never")
        .choices(Object.keys(TUNINGS))
        .default("auto"),
    )
    .option("--set <assignments>", "run this configuration, such as BLOCK_DIM=16, and tune nothing", assignments)
    .option("--json", "print one JSON document")
    .action(run);
}

async function run(star: string, flags: Flags): Promise<void> {
  const { reconstruct } = await import("../../cryoem/reconstruct/reconstruct.js");
  const halves = flags.halfMaps ? [1, 2].map((half) => beside(flags.out, `_half${half}.mrc`)) : [];
  const files = [flags.out, ...halves];
  requireOutputs(files, [star]);
  const {
    map,
    halfMaps = [],
    ...facts
  } = await displayed((job) =>
    reconstruct(star, {
      ...{ ...job, ...particleOptionsOf(flags), onStack: (path) => requireOutputs(files, [path]) },
      ...{ padding: flags.pad, halfMaps: flags.halfMaps, classNumber: flags.class },
      ...{ devices: flags.device, redis: flags.redis, method: flags.method, tuning: TUNINGS[flags.tuning] },
      // Only Redis has anything to be cleared.
      signal: flags.redis === undefined ? undefined : abortOnSignals(),
      configuration:
        flags.set &&
        Object.fromEntries(
          Object.entries(flags.set).map(([name, text]) => [name, /^\d+$/.test(text) ? Number(text) : text]),
        ),
    }),
  );
  for (const [index, each] of [map, ...halfMaps].entries()) writeMrc(files[index]!, each);
  const [{ shape, pixelSize }, { particles, ctfCorrected, activities }] = [map, facts];
  if (flags.json) return printJson({ files, box: shape[0], pixelSize, ...facts });
  const source = `${counted(particles, "particle")}, ${ctfCorrected ? "with" : "without"} CTF correction`;
  tell(`Wrote ${files.join(", ")}: ${shape[0]}³ voxels of ${Number(pixelSize!.toPrecision(5))} Å from ${source}.`);
  for (const each of activities.filter(({ operation }) => operation === "insertion")) tell(describeInsertion(each));
}

function describeInsertion({ strategy, device, tasks, totalMs, choice }: Activity): string {
  const work = `${strategy === "gather" ? "Gathered" : "Scattered"} ${counted(tasks, "batch")} on ${device} in ${formatTime(totalMs)}`;
  if (!choice) return `${work}.`;
  const { state, tried } = choice;
  const standing = {
    tuned: "tuned",
    tuning: `the best of ${tried} so far`,
    borrowed: "from a similar size",
    untuned: "untuned",
  }[state];
  return `${work}, with ${describeConfiguration(choice.configuration)} (${standing}).`;
}

function devicesIn(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...text.split(",").map((name) => name.trim())];
}
