import type { Problem } from "../../problem/problem.js";
import type { Recording } from "../../problem/recording.js";
import { launchableSpace } from "../../tuning/launchable.js";
import type { Operation } from "../engine/operation.js";
import type { Site } from "../engine/site.js";
import { fitOf, storedFit } from "./fits.js";
import type { Permutation } from "./permutation.js";
import { permutePlainly } from "./plain.js";
import { type Prediction, predictions } from "./predictions.js";
import type { Target } from "./target.js";
import { TARGETS } from "./targets.js";

/** A smaller array is not worth the wait for a first fit, and goes by the guesses until there is one. */
const WORTH_FITTING_BYTES = 32 * 2 ** 20;

export function permuteOperation(permutation: Permutation): Operation {
  const { axes, elementBytes, bytes } = permutation;
  let ranking: readonly Prediction[] = [];
  const problemOn = async (site: Site, target: Target): Promise<Problem> => {
    const weights =
      bytes >= WORTH_FITTING_BYTES ? await fitOf(site, target) : (storedFit(site, target) ?? target.guesses);
    const problem = target.problem(permutation);
    ranking = predictions(target, weights, permutation, launchableSpace(problem, site.device));
    return { ...problem, defaults: ranking[0]!.configuration };
  };
  return {
    name: "permute",
    size: { elementBytes, axes: axes.map(({ extent, dst }) => `${extent}:${dst}`).join(" ") },
    bytes,
    plain: ({ src, dst }) => permutePlainly(permutation, src!, dst!),
    problems: Object.fromEntries(
      Object.entries(TARGETS).map(([name, target]) => [name, (site: Site) => problemOn(site, target(site.device))]),
    ),
    tuning: (_, problem) => ({ priors: [priorOf(ranking, problem)] }),
  };
}

/** The model's predictions guide the tuner as another device's results would. */
function priorOf(ranking: readonly Prediction[], { parameters }: Problem): Recording {
  return { parameters, results: ranking.map((each) => ({ ...each, status: "ok", samplesMs: [] })) };
}
