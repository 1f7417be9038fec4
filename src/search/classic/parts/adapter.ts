import type { Point } from "../../../space/parameter.js";
import type { Random } from "../../../space/random.js";
import type { StrategyFactory } from "../../strategy.js";
import { Grid } from "./grid.js";
import { History, type Trial } from "./history.js";

/** An algorithm, or a part of one: it yields a batch of valid points, and resumes with their trials in that order. */
export type Steps<Result = void> = Generator<readonly Point[], Result, Trial[]>;

/** What an algorithm works with. */
export interface Run {
  readonly grid: Grid;
  readonly random: Random;
  readonly history: History;
  /** The evaluations to plan for. */
  readonly budget: number;
}

const ASSUMED_BUDGET = 200;
/** Points in a row that may all be answered from memory before an algorithm is taken to have converged. */
const MAX_IDLE = 400;

/**
 * Makes a strategy of an algorithm. It may propose a point as often as it likes: only the first time is a question.
 * When it returns or converges, one unvisited point is tried, which guarantees progress, and it starts afresh.
 */
export function strategyOf(algorithm: (run: Run) => Steps): StrategyFactory {
  return ({ space, random, budget = ASSUMED_BUDGET }) => {
    const history = new History();
    const grid = new Grid(space, random, history);
    const run = { grid, random, history, budget: Math.max(1, Math.min(budget, space.size)) };
    const reserve = space.shuffled(random);
    let steps: Steps | undefined;
    let batch: readonly Point[] = [];
    let asked = 0;
    let trials: Trial[] = [];

    function unvisited(): Point | undefined {
      let point = reserve.next().value;
      while (point && history.has(point)) point = reserve.next().value;
      return point;
    }

    function choose(): Point | undefined {
      if (!space.estimated && history.size >= space.size) return undefined;
      if (grid.free.length === 0) return unvisited();
      for (let idle = 0; ; idle += Math.max(1, batch.length)) {
        for (; asked < batch.length; asked++) if (!history.has(batch[asked]!)) return batch[asked];
        while (trials.length < batch.length) {
          const trial = history.trialOf(batch[trials.length]!);
          if (!trial) return undefined;
          trials.push(trial);
        }
        steps ??= algorithm(run);
        const next = idle > MAX_IDLE ? undefined : steps.next(trials).value;
        [batch, asked, trials] = [next ?? [], 0, []];
        if (next) continue;
        steps = undefined;
        return unvisited();
      }
    }

    return {
      ask() {
        const point = choose();
        if (point) history.expect(point);
        return point && [...point];
      },
      tell(point, outcome) {
        if (history.has(point) || space.contains(point)) history.record(point, outcome);
      },
    };
  };
}

/** A batch of one. */
export function* evaluate(point: Point): Steps<Trial> {
  return (yield [point])[0]!;
}
