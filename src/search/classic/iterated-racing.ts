import type { Point } from "../../space/parameter.js";
import { friedmanTest } from "../models/friedman.js";
import type { StrategyFactory } from "../strategy.js";
import { type Run, strategyOf } from "./parts/adapter.js";
import { fastestFirst, type Trial } from "./parts/history.js";
import { between, requireOptions, wholeNumber } from "./parts/options.js";

export interface IteratedRacingOptions {
  /** How many races share the budget. */
  readonly iterations?: number;
  /** The most survivors of a race. */
  readonly elites?: number;
  /** How many timings are seen before anything is eliminated. */
  readonly firstTest?: number;
  readonly confidence?: number;
}

const MAX_CANDIDATES = 1024;
const MAX_DRAWS = 20;

/**
 * Races candidates, and draws the next ones ever closer to the survivors. It is irace's method, with the settings in
 * Schoonhoven, "On the optimization of imaging pipelines", chapter 5.
 *
 * irace runs a candidate once for each instance, and saves runs by dropping it early. Here one evaluation brings all of
 * a candidate's timings, which stand in for instances, so a race saves nothing: it only decides who survives.
 *
 * @example
 * iteratedRacing({ iterations: 8, firstTest: 5 });
 */
export function iteratedRacing(options: IteratedRacingOptions = {}): StrategyFactory {
  requireOptions("iterated-racing", options, {
    iterations: wholeNumber(2),
    elites: wholeNumber(1),
    firstTest: wholeNumber(2),
    confidence: between(0.5, 0.999),
  });
  return strategyOf(function* (run) {
    const { grid, random, budget } = run;
    const axes = grid.free.length;
    const usual = Math.floor(2 + Math.log2(axes));
    const { iterations = usual, elites = usual, firstTest = 2, confidence = 0.95 } = options;
    const count = Math.min(MAX_CANDIDATES, Math.ceil(budget / iterations));
    let survivors: Trial[] = [];
    let [spread, forgetting] = [0.5, 1];
    for (let iteration = 1; iteration <= iterations; iteration++) {
      const loyalty = Math.min(1 - forgetting, 0.2 ** (1 / axes));
      // A survivor's chance to be a parent falls linearly with its rank.
      const lots = survivors.flatMap(({ point }, rank) => Array<Point>(survivors.length - rank).fill(point));
      const trials = yield lots.length === 0
        ? grid.samples(count)
        : Array.from({ length: count }, () => childOf(run, random.pick(lots), spread, loyalty));
      const working = [...new Set([...survivors, ...trials])].filter(({ time }) => time < Infinity);
      survivors = race(working, elites, firstTest, confidence);
      spread *= (1 / count) ** (1 / axes);
      forgetting *= 1 - iteration / iterations;
    }
  });
}

/** The survivors, best first. It goes on while every runner has another timing; with too few, times alone decide. */
function race(candidates: readonly Trial[], elites: number, firstTest: number, confidence: number): Trial[] {
  let alive = fastestFirst(candidates);
  for (let seen = firstTest; alive.length > elites && alive.every(({ samples }) => samples.length >= seen); seen++) {
    const blocks = Array.from({ length: seen }, (_, instance) => alive.map(({ samples }) => samples[instance]!));
    const { rankSums, margin } = friedmanTest(blocks, confidence);
    const order = [...alive.keys()].sort((a, b) => rankSums[a]! - rankSums[b]!);
    alive = order.filter((index) => rankSums[index]! - rankSums[order[0]!]! <= margin).map((index) => alive[index]!);
  }
  return alive.slice(0, elites);
}

/** Numbers are drawn from a truncated normal about the parent's. Other values are kept with the chance `loyalty`. */
function childOf({ grid, random, history }: Run, parent: Point, spread: number, loyalty: number): Point {
  for (let draw = 0; draw < MAX_DRAWS; draw++) {
    // Widening after each repeat does the work of irace's soft restart.
    const width = Math.min(0.5, spread * 1.2 ** draw);
    const drawn = grid.space.parameters.map(({ values }, parameter) => {
      const own = parent[parameter]!;
      if (typeof values[own] !== "number") return random.float() < loyalty ? own : random.below(values.length);
      for (;;) {
        const index = own + Math.round(width * (values.length - 1) * random.normal());
        if (index >= 0 && index < values.length) return index;
      }
    });
    const child = grid.repair(drawn);
    if (!history.has(child)) return child;
  }
  return grid.sample();
}
