import type { Problem } from "../../problem/problem.js";
import type { Configuration } from "../../space/parameter.js";
import type { Permutation } from "./permutation.js";
import type { Features, Weights } from "./regression.js";

/** How one device permutes, and what its run time depends on. */
export interface Target {
  /** Its buffers are `dst` and `src`. It needs no `defaults`, since the model chooses them. */
  problem(permutation: Permutation): Problem;
  /** Counts of what takes time, such as lines moved or groups started. The model is a sum of them, each with a weight. */
  features(permutation: Permutation, configuration: Configuration): Features;
  /** For each feature, a guess at its weight in nanoseconds. The fit starts from these, and keeps near them. */
  readonly guesses: Weights;
  /** How many random permutations the fit times, how many configurations of each, and on arrays of up to what size. */
  readonly calibration: { readonly shapes: number; readonly each: number; readonly bytes: number };
}
