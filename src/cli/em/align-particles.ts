import type { Command } from "commander";
import { counted, formatCount } from "../../problem/figures.js";
import { median } from "../../problem/statistics.js";
import { decimal, wholeNumber } from "../flags.js";
import { printJson, tell } from "../terminal.js";
import { displayed } from "./job-display.js";
import { requireOutputs } from "./outputs.js";
import { type ParticleFlags, particleOptionsOf, withParticleFlags } from "./particle-flags.js";

type Numbers = Partial<
  Record<"referencePixelSize" | "step" | "resolution" | "diameter" | "maxShift" | "regions" | "regionStep", number>
>;

interface Flags extends ParticleFlags, Numbers {
  readonly reference: string;
  readonly out: string;
  readonly json?: boolean;
}

export function addAlignParticles(em: Command): void {
  const command = em
    .command("align-particles")
    .description("find each particle's angles and origin, against a reference map")
    .argument("<particles>", "a STAR file from RELION 3.0 or later")
    .requiredOption("--reference <file>", "an MRC map")
    .requiredOption("--out <file>", "the STAR file to write")
    .option("--reference-pixel-size <Å>", "instead of what the map says", decimal)
    .option("--step <degrees>", "between the reference's projections (default: 7.5)", decimal)
    .option("--regions <count>", "search only so many of each particle's likeliest regions, such as 3", wholeNumber)
    .option("--region-step <degrees>", "between the regions' centres (default: 20)", decimal)
    .option("--resolution <Å>", "at which images are compared (default: by the step)", decimal)
    .option("--diameter <Å>", "of the circle in which they are compared (default: the box)", decimal)
    .option("--max-shift <Å>", "along each axis (default: 15% of the box)", decimal);
  withParticleFlags(command).option("--json", "print one JSON document").action(run);
}

async function run(star: string, flags: Flags): Promise<void> {
  const { alignParticles } = await import("../../cryoem/align/align-particles.js");
  const { reference, referencePixelSize, out, step, resolution, diameter, maxShift, regions, regionStep } = flags;
  requireOutputs([out], [star, reference]);
  const { poses, views, comparisons } = await displayed((job) =>
    alignParticles(star, {
      ...{ ...job, ...particleOptionsOf(flags), onStack: (path: string) => requireOutputs([out], [path]) },
      ...{ reference, referencePixelSize, out, step, resolution, diameter, maxShift, regions, regionStep },
    }),
  );
  const correlation = median(poses.map((pose) => pose.correlation));
  if (flags.json) return printJson({ files: [out], particles: poses.length, views, comparisons, correlation });
  const searched = regions ? `${formatCount(Math.round(comparisons))} comparisons each, among ` : "";
  tell(`Aligned ${counted(poses.length, "particle")} with ${searched}${counted(views, "projection")}.`);
  tell(`Wrote ${out}. The median correlation is ${correlation.toFixed(3)}.`);
}
