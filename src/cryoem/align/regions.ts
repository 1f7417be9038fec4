// The search of Jiménez-Moreno and others, "DeepAlign, a 3D alignment method based on regionalized deep learning for
// cryo-EM", without its networks: each particle is compared only with the views of its likeliest regions.
import { InputError } from "../../index.js";
import type { Matrix, Vector } from "../geometry/rotation.js";
import { degreesBetween } from "../geometry/symmetry.js";

/** For each of `count` images in turn, a score for each region. Higher is likelier. It must not change the images. */
export type RegionScorer = (images: Float32Array, count: number) => ArrayLike<number> | Promise<ArrayLike<number>>;

export interface RegionSetting {
  /** The direction of view at the middle of each region. */
  readonly centres: readonly Vector[];
  /** Of the images that will be scored, which are centred, filtered and phase-flipped. */
  readonly box: number;
  readonly pixelSize: number;
  /** The reference's projections at that size, one after another, to train on. */
  project(views: readonly Vector[]): Promise<Float32Array>;
  /** A scorer that gives the best correlation with the projection along each of these views. */
  correlateWith(views: readonly Vector[]): Promise<RegionScorer>;
}

/** It is called once for each size of particle. */
export type RegionClassifier = (setting: RegionSetting) => RegionScorer | Promise<RegionScorer>;

/** Scores a region by how well the particle matches the projection at its centre. */
export const correlationClassifier: RegionClassifier = ({ centres, correlateWith }) => correlateWith(centres);

/** The views of each region, by number. Regions overlap by `step` degrees, so that a view on a border is in both. */
export function membersOf(
  centres: readonly Vector[],
  views: readonly Vector[],
  group: readonly Matrix[],
  step: number,
): number[][] {
  const members = centres.map((): number[] => []);
  for (const [index, view] of views.entries()) {
    const distances = centres.map((centre) => degreesBetween(view, centre, group));
    const nearest = Math.min(...distances);
    for (const [region, distance] of distances.entries()) if (distance <= nearest + step) members[region]!.push(index);
  }
  return members;
}

/** For each image, the views of its best `keep` regions. */
export function viewsToTry(
  scores: ArrayLike<number>,
  count: number,
  members: readonly number[][],
  keep: number,
): number[][] {
  const all = Array.from(scores ?? []);
  if (all.length !== count * members.length || all.some((score) => typeof score !== "number" || Number.isNaN(score)))
    throw new InputError(
      `the classifier must give ${count * members.length} numbers: ${members.length} for each of ${count} images.`,
    );
  return Array.from({ length: count }, (_, image) => {
    const scoreOf = (region: number): number => all[image * members.length + region]!;
    const best = [...members.keys()].sort((a, b) => scoreOf(b) - scoreOf(a)).slice(0, keep);
    return [...new Set(best.flatMap((region) => members[region]!))];
  });
}
