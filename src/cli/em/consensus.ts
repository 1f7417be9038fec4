import type { Command } from "commander";
import { counted, formatCount, formatShare } from "../../problem/figures.js";
import { median } from "../../problem/statistics.js";
import { decimal } from "../flags.js";
import { ExitStatus, printJson, tell } from "../terminal.js";
import { requireOutputs } from "./outputs.js";
import { SYMMETRY_HELP } from "./particle-flags.js";

interface Flags {
  readonly out?: string;
  readonly threshold: number;
  readonly sym?: string;
  readonly json?: boolean;
}

export function addConsensus(em: Command): void {
  em.command("consensus")
    .description("keep the particles on whose direction of view several alignments agree")
    .argument("<particles...>", "two or more STAR files of the same particles")
    .option("--out <file>", "where to write the first file's rows that are kept")
    .option("--threshold <degrees>", "the most that any two may differ", decimal, 10)
    .option("--sym <group>", SYMMETRY_HELP)
    .option("--json", "print one JSON document")
    .action(run);
}

async function run(files: string[], { out, threshold, sym, json }: Flags): Promise<void> {
  const { consensusOf } = await import("../../cryoem/align/consensus.js");
  requireOutputs([out], files);
  const onStack = (path: string): void => requireOutputs([out], [path]);
  const { particles, shared, kept, disagreements } = consensusOf(files, { out, threshold, symmetry: sym, onStack });
  const medianDegrees = median(disagreements.filter((degrees) => degrees !== null));
  if (out && kept === 0) process.exitCode = ExitStatus.failed;
  if (json) return printJson({ files: out && kept ? [out] : [], particles, shared, kept, medianDegrees });
  if (shared < particles)
    tell(`${formatCount(particles - shared)} of the first file's particles are not in all the others.`);
  const share = `${formatCount(kept)} of ${counted(shared, "particle")} (${formatShare(kept / shared)})`;
  tell(`${share} agree within ${threshold}°. The median difference is ${medianDegrees.toFixed(1)}°.`);
  if (out) tell(kept ? `Wrote ${out}.` : `So ${out} was not written.`);
}
