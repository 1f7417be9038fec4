import { type Landscape, scoreOf } from "./landscape.js";

/** The score of random search after some evaluations, exactly: the best's cost over the least found. */
export interface RandomSearchStep {
  readonly evaluations: number;
  readonly mean: number;
  readonly median: number;
  /** Nine searches in ten end between these. */
  readonly low: number;
  readonly high: number;
}

export interface RandomSearch {
  readonly curve: readonly RandomSearchStep[];
  /** The evaluations after which half of all searches have reached a score. */
  readonly needs: readonly { readonly score: number; readonly evaluations: number }[];
}

const SCORES = [0.9, 0.95, 0.99];
const STEPS_IN_A_DECADE = [1, 1.5, 2, 2.5, 3, 4, 5, 7];
const NEGLIGIBLE = 1e-15;

/** No configuration is drawn twice, and a failure costs an evaluation. */
export function randomSearchOf(landscape: Landscape): RandomSearch {
  const { length } = landscape.costs;
  const scores = Float64Array.from(landscape.order, (row) => scoreOf(landscape, row));
  const decades = Array.from({ length: String(length).length }, (_, power) => 10 ** power);
  const counts = decades.flatMap((decade) =>
    STEPS_IN_A_DECADE.map((step) => Math.min(length, Math.floor(step * decade))),
  );
  return {
    curve: [...new Set([...counts, length])].map((evaluations) => stepOf(scores, length, evaluations)),
    needs: SCORES.map((score) => {
      const wanted = scores.findLastIndex((each) => each >= score) + 1;
      let evaluations = 0;
      for (let missed = 1; missed > 0.5; evaluations++) missed *= 1 - wanted / (length - evaluations);
      return { score, evaluations };
    }),
  };
}

/** The chance that `draws` from `total` configurations miss all of some `wanted`. */
export function chanceToMiss(wanted: number, total: number, draws: number): number {
  let chance = 1;
  for (let draw = 0; draw < draws && chance > 0; draw++) chance *= 1 - wanted / (total - draw);
  return Math.max(0, chance);
}

function stepOf(scores: Float64Array, total: number, evaluations: number): RandomSearchStep {
  let [mean, high, median, low, missed] = [0, 0, 0, 0, 1];
  for (let rank = 0; rank < scores.length && missed > NEGLIGIBLE; rank++) {
    const [score, chance] = [scores[rank]!, (missed * evaluations) / (total - rank)];
    mean += chance * score;
    missed -= chance;
    if (missed <= 0.95) high ||= score;
    if (missed <= 0.5) median ||= score;
    if (missed <= 0.05) low ||= score;
  }
  return { evaluations, mean, median, low, high };
}
