import type { Configuration } from "../../space/parameter.js";
import type { Space } from "../../space/space.js";
import type { Permutation } from "./permutation.js";
import { predictedMs, type Weights } from "./regression.js";
import type { Target } from "./target.js";

export interface Prediction {
  readonly configuration: Configuration;
  readonly timeMs: number;
}

/** Every configuration of a permutation, the fastest by the weights first. */
export function predictions(target: Target, weights: Weights, permutation: Permutation, space: Space): Prediction[] {
  return Array.from(space.points(), (point) => space.configuration(point))
    .map((configuration) => ({
      configuration,
      timeMs: predictedMs(weights, target.features(permutation, configuration)),
    }))
    .sort((a, b) => a.timeMs - b.timeMs);
}
