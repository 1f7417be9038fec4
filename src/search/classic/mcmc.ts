import type { Point } from "../../space/parameter.js";
import type { StrategyFactory } from "../strategy.js";
import { evaluate, type Run, strategyOf } from "./parts/adapter.js";
import { fastest } from "./parts/history.js";
import { FRACTION, requireOptions, wholeNumber } from "./parts/options.js";

export interface McmcOptions {
  /** The chain starts at the fastest of this many random points. */
  readonly initial?: number;
  /** The most parameters that one step changes. */
  readonly differences?: number;
  /** The chance of moving to a slower point. */
  readonly escapeChance?: number;
}

const MAX_DRAWS = 200;

/**
 * A Markov chain over unvisited points near the current one, with the constants of KTT's searcher.
 * KTT is described in Petrovič, "Framework for Parallel Kernels Auto-tuning".
 *
 * @example
 * mcmc({ escapeChance: 0.1 });
 */
export function mcmc(options: McmcOptions = {}): StrategyFactory {
  requireOptions("mcmc", options, { initial: wholeNumber(1), differences: wholeNumber(1), escapeChance: FRACTION });
  const { initial = 10, differences = 2, escapeChance = 0.02 } = options;
  return strategyOf(function* (run) {
    let current = fastest(yield run.grid.samples(initial));
    for (;;) {
      const near = unvisitedNear(run, current.point, differences);
      const trial = yield* evaluate(near ?? run.grid.sample());
      if (!near || trial.time <= current.time || run.random.float() < escapeChance) current = trial;
    }
  });
}

function unvisitedNear({ grid, random, history }: Run, origin: Point, differences: number): Point | undefined {
  for (let draw = 0; draw < MAX_DRAWS; draw++) {
    const point = [...origin];
    for (const parameter of random.shuffle(grid.free).slice(0, differences)) {
      point[parameter] = random.below(grid.lengths[parameter]!);
    }
    if (!history.has(point) && grid.space.contains(point)) return point;
  }
  return undefined;
}
