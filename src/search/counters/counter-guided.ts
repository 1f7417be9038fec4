import type { Point } from "../../space/parameter.js";
import { Grid } from "../classic/parts/grid.js";
import { fastestFirst, History, type Trial } from "../classic/parts/history.js";
import { between, numberWhere, oneOf, requireOptions, wholeNumber } from "../classic/parts/options.js";
import type { SearchContext, Strategy, StrategyFactory } from "../strategy.js";
import { candidatesOf } from "./candidates.js";
import { corrected } from "./correction.js";
import { featuresOf } from "./features.js";
import { Guide } from "./guide.js";
import type { ModelKind } from "./model.js";
import { profileOf } from "./profile.js";
import { drawWeighted, weightsOf } from "./score.js";

export interface CounterGuidedOptions {
  /** What predicts counters from parameters. */
  readonly model?: ModelKind;
  /** A point is profiled if it is faster than this many before it. */
  readonly window?: number;
  /** The level below which a bottleneck in instructions is ignored. */
  readonly reaction?: number;
  /** How strongly a step favours high scores: the exponent of its weights. */
  readonly sharpness?: number;
  /** The GPU's CUDA cores, to judge whether a launch has too few threads. */
  readonly cores?: number;
  /** Whether the times measured in this search correct the scores. */
  readonly correct?: boolean;
}

const LEADERS = 3;
/** The correction learns from this many of the fastest trials and as many of the latest, so its cost is bounded. */
const REMEMBERED = 32;

/**
 * Profiles a fast configuration, finds its bottlenecks, and favours the configurations that a model expects to relieve
 * them. After Filipovič et al., "Using hardware performance counters to speed up autotuning convergence on GPUs".
 *
 * @example
 * replay(readResults("ktt-output.json"), { strategy: counterGuided(), priors: [readResults("another-gpu.json")] });
 */
export function counterGuided(options: CounterGuidedOptions = {}): StrategyFactory {
  requireOptions("counter-guided", options, {
    model: oneOf("tree", "least-squares"),
    window: wholeNumber(1),
    reaction: numberWhere("a number from 0 to below 1", (value) => value >= 0 && value < 1),
    sharpness: between(1, 256),
    cores: wholeNumber(1, 1_000_000),
    correct: oneOf(true, false),
  });
  const { model = "tree", window = 5, reaction = 0, sharpness = 32, cores = 4096, correct = true } = options;
  const settings = { model, window, reaction, sharpness, cores, correct };
  return Object.assign((context: SearchContext) => search(context, settings), { learns: true });
}

function search(context: SearchContext, settings: Required<CounterGuidedOptions>): Strategy {
  const { space, random } = context;
  const history = new History();
  const grid = new Grid(space, random, history);
  const features = featuresOf(space.parameters);
  const guide = new Guide(context, features, settings);
  const reserve = space.shuffled(random);
  let fastest: Trial[] = [];
  let unreadable = false;

  const leads = (timeMs: number): boolean => history.trials.slice(-settings.window).every(({ time }) => timeMs < time);

  function step(): Point | undefined {
    const leaders = fastest.slice(0, LEADERS).flatMap(({ point, time }) => (time < Infinity ? [point] : []));
    const origin = guide.anchor ?? leaders[0] ?? grid.sample();
    const trials = settings.correct ? [...new Set([...fastest, ...history.trials.slice(-REMEMBERED)])] : [];
    const score = corrected(guide.scoreFrom(origin), trials, features);
    const candidates = candidatesOf(grid, history, leaders, score);
    const level = score(origin);
    const scores = candidates.map((candidate) => candidate.score - level);
    return candidates[drawWeighted(weightsOf(scores, settings.sharpness), random)]?.point;
  }

  return {
    ask() {
      if (!space.estimated && history.size >= space.size) return undefined;
      let point = step() ?? reserve.next().value;
      while (point && history.has(point)) point = reserve.next().value;
      if (point) history.expect(point);
      return point && [...point];
    },
    wantsCounters: (_, timeMs) => !unreadable && leads(timeMs),
    tell(point, outcome) {
      if (history.trialOf(point) || !(history.has(point) || space.contains(point))) return;
      const { timeMs, counters } = outcome;
      const profile = profileOf(counters, outcome.grid);
      if (profile) guide.learn(point, profile);
      if (profile && timeMs !== null && (!guide.anchor || leads(timeMs))) guide.moveTo(point, profile);
      // Another vendor's counters would cost launches and tell nothing.
      if (Object.keys(counters ?? {}).length > 0) unreadable = !profile && !guide.anchor;
      history.record(point, outcome);
      fastest = fastestFirst([...fastest, history.trials.at(-1)!]).slice(0, REMEMBERED);
    },
  };
}
