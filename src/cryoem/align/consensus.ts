import { resolve } from "node:path";
import { requireKnownKeys } from "../../errors/known-keys.js";
import { pathOf } from "../../files/read.js";
import { InputError } from "../../index.js";
import { matrixOf, type Vector } from "../geometry/rotation.js";
import { degreesBetween, symmetryOf } from "../geometry/symmetry.js";
import { requireBetween } from "../job.js";
import type { ParticleOptions } from "../particles/particles.js";
import type { Row } from "../particles/row.js";
import { partsOfName, Stacks } from "../particles/stacks.js";
import { ANGLES, anglesIn, IMAGE_NAME, ParticleTable } from "../particles/table.js";

export interface ConsensusOptions extends Pick<ParticleOptions, "onStack"> {
  /** In degrees, between any two of a particle's directions of view. Default 10. */
  readonly threshold?: number | undefined;
  readonly symmetry?: string | undefined;
  /** Where to write the first file's rows of the particles that are kept. */
  readonly out?: string | URL | undefined;
}

export interface Consensus {
  /** In the first file. */
  readonly particles: number;
  /** How many of those are in all files. */
  readonly shared: number;
  readonly kept: number;
  /** For each particle of the first file, the largest angle between its views, or `null` if a file lacks it. */
  readonly disagreements: readonly (number | null)[];
}

/**
 * Keeps the particles on whose direction of view two or more alignments agree.
 *
 * @example
 * const { kept } = consensusOf(["ours.star", "relion.star"], { threshold: 5, out: "agreed.star" });
 */
export function consensusOf(files: readonly (string | URL)[], options: ConsensusOptions = {}): Consensus {
  requireKnownKeys("the consensus's options", options, ["threshold", "symmetry", "out", "onStack"]);
  const { threshold = 10, symmetry = "C1", out } = options;
  requireBetween("the threshold", threshold, 0, 180);
  if (!Array.isArray(files) || files.length < 2) throw new InputError("a consensus needs at least two STAR files.");
  const group = symmetryOf(symmetry);
  const tables = files.map((file) => new ParticleTable(pathOf(file)));
  const alignments = tables.map((table) => viewsIn(table, new Stacks(table.path, options.onStack)));
  const disagreements = [...alignments[0]!.keys()].map((name) => {
    const views = alignments.map((each) => each.get(name));
    if (views.includes(undefined)) return null;
    return Math.max(
      ...views.flatMap((view, at) => views.slice(0, at).map((other) => degreesBetween(view!, other!, group))),
    );
  });
  // An arc cosine near 0 is off by about this much.
  const isKept = disagreements.map((degrees) => degrees !== null && degrees <= threshold + 1e-4);
  const [shared, kept] = [disagreements.filter((each) => each !== null).length, isKept.filter(Boolean).length];
  if (shared === 0) throw new InputError(`no ${IMAGE_NAME} of ${tables[0]!.path} is in all the other files.`);
  if (out !== undefined && kept > 0) {
    const stacks = new Stacks(tables[0]!.path);
    let count = 0;
    tables[0]!.writeTo(pathOf(out), [IMAGE_NAME], (row) =>
      isKept[count++] ? [stacks.fromHere(row.text(IMAGE_NAME)!)] : undefined,
    );
  }
  return { particles: disagreements.length, shared, kept, disagreements };
}

/** By image. The stacks need not be there, but where they are, two paths to one count as the same. */
function viewsIn(table: ParticleTable, stacks: Stacks): Map<string, Vector> {
  table.require(ANGLES.slice(0, 2));
  const views = new Map<string, Vector>();
  const enter = (row: Row): void => {
    const { number = 1, file } = partsOfName(stacks.fromHere(row.text(IMAGE_NAME)!));
    const key = `${number}@${resolve(file)}`;
    if (views.has(key)) throw new InputError(`${row.text(IMAGE_NAME)} is there twice, so it has no one direction.`);
    views.set(key, matrixOf(anglesIn(row))[2]);
  };
  for (const _ of table.map(enter));
  return views;
}
