import { InputError } from "../../errors/input-error.js";
import { requireKnownKeys } from "../../errors/known-keys.js";
import { launchableSpace } from "../../tuning/launchable.js";
import { elementBytesOf } from "../engine/arrays.js";
import { entryFor, Site } from "../engine/site.js";
import { fitOf } from "./fits.js";
import { permutationOf } from "./permutation.js";
import type { PermuteShape } from "./plan.js";
import { type Prediction, predictions } from "./predictions.js";
import type { Weights } from "./regression.js";
import { TARGETS } from "./targets.js";

export interface PermuteModelOptions {
  /** Default "c". */
  readonly device?: string | undefined;
  readonly home?: string | undefined;
  /** Fit it again, even if a fit is stored. */
  readonly refit?: boolean | undefined;
}

/** How long permutations take on one device. */
export interface PermuteModel {
  /** Nanoseconds for each thing that it counts. */
  readonly weights: Weights;
  /** The plan that it would choose, and its time. */
  predict(permutation: PermuteShape): Prediction;
  /** Every plan, the fastest first. */
  rank(permutation: PermuteShape): Prediction[];
}

/**
 * The model that chooses plans at effort "estimate". The first use on a device fits it, which takes some seconds.
 *
 * @example
 * const { timeMs } = (await permuteModel()).predict({ shape: [384, 355, 384], axes: [2, 0, 1], dtype: "float32" });
 */
export async function permuteModel(options: PermuteModelOptions = {}): Promise<PermuteModel> {
  requireKnownKeys("the model's options", options, ["device", "home", "refit"]);
  const site = await Site.at(options.device ?? "c", options.home);
  const target = entryFor(TARGETS, site.device.id)?.(site.device);
  if (!target) throw new InputError(`there is no model for ${site.device.id}, which has no plans to choose from.`);
  const weights = await fitOf(site, target, options.refit);
  const rank = ({ shape, axes, dtype }: PermuteShape): Prediction[] => {
    const permutation = permutationOf(shape, axes, elementBytesOf(dtype));
    if (permutation.bytes === 0) return [{ configuration: {}, timeMs: 0 }];
    return predictions(target, weights, permutation, launchableSpace(target.problem(permutation), site.device));
  };
  return { weights, rank, predict: (permutation) => rank(permutation)[0]! };
}
