// Permutation importance, as in Tørring et al., "Towards a benchmarking suite for kernel tuners".
import { mean } from "../problem/statistics.js";
import type { Configuration } from "../space/parameter.js";
import { type Random, seededRandom } from "../space/random.js";
import { boostedTrees, type Model } from "./boosting.js";
import type { Axis, Landscape } from "./landscape.js";
import { valueAt } from "./measure.js";

export interface Importance {
  /** The share of the measure's variance that the model explains, in results that it was not fitted to. */
  readonly r2: number;
  /** The same for the measure's logarithm, which is what is modelled. */
  readonly r2OfLog: number;
  readonly heldOut: number;
  /** How far `r2OfLog` falls when a parameter's values are shuffled, the largest first. */
  readonly parameters: readonly { readonly name: string; readonly importance: number }[];
  /** `null` if the model is too poor to go by. */
  readonly reduced: ReducedSpace | null;
}

/** The parameters that matter, with the rest fixed as in the winner. */
export interface ReducedSpace {
  readonly kept: readonly string[];
  readonly fixed: Configuration;
  readonly cartesian: number;
  /** The results that lie in it. */
  readonly recorded: number;
}

export const MIN_RESULTS: number = 20;
export const MAX_AXES: number = 100;
const LEAST_IMPORTANCE = 0.05;
const LEAST_R2 = 0.5;
const FOLDS = 5;
/** Folds are held out in turn until this many rows have been. */
const ENOUGH_HELD_OUT = 1000;
/** Past this many rows times parameters, the model gets a sample. */
const MAX_CELLS = 500_000;
const MAX_BINS = 64;

/** `null` where there is too little to model, or too many parameters. */
export function importanceOf(landscape: Landscape, seed: number): Importance | null {
  const { axes, costs, order, measure } = landscape;
  if (order.length < MIN_RESULTS || axes.length === 0 || axes.length > MAX_AXES) return null;
  const random = seededRandom(seed);
  const rows = random.shuffle([...order]).slice(0, Math.floor(MAX_CELLS / axes.length));
  const columns = axes.map(binnedOf);
  const widths = axes.map(({ values }) => Math.min(MAX_BINS, values.length));
  const binsOf = (some: readonly number[]): Uint8Array =>
    Uint8Array.from(some.flatMap((row) => columns.map((column) => column[row]!)));
  const logsOf = (some: readonly number[]): Float64Array => Float64Array.from(some, (row) => Math.log(costs[row]!));

  const actual: number[] = [];
  const predicted: number[] = [];
  const shuffledErrors = axes.map(() => 0);
  for (let fold = 0; fold < FOLDS && actual.length < ENOUGH_HELD_OUT; fold++) {
    const training = rows.filter((_, index) => index % FOLDS !== fold);
    const held = rows.filter((_, index) => index % FOLDS === fold);
    const model = boostedTrees({ bins: binsOf(training), widths }, logsOf(training));
    const [bins, logs] = [binsOf(held), logsOf(held)];
    for (const [index, prediction] of model(bins).entries()) {
      actual.push(logs[index]!);
      predicted.push(prediction);
    }
    for (const feature of axes.keys()) shuffledErrors[feature]! += shuffledError(model, bins, logs, feature, random);
  }

  const [variation, error] = [variationOf(actual), squaredError(actual, predicted)];
  if (variation < 1e-12) return null;
  const values = (logs: readonly number[]): number[] => logs.map((log) => valueAt(Math.exp(log), measure));
  const parameters = axes
    .map(({ name }, feature) => ({ name, importance: Math.max(0, shuffledErrors[feature]! - error) / variation }))
    .sort((a, b) => b.importance - a.importance);
  const r2OfLog = 1 - error / variation;
  const kept = parameters.filter(({ importance }) => importance >= LEAST_IMPORTANCE).map(({ name }) => name);
  return {
    r2: 1 - squaredError(values(actual), values(predicted)) / variationOf(values(actual)),
    r2OfLog,
    heldOut: actual.length,
    parameters,
    reduced: r2OfLog >= LEAST_R2 && kept.length > 0 ? reducedTo(kept, landscape) : null,
  };
}

/** Each row's bin: numbers by their size, and anything else by its place in the list. */
function binnedOf({ values, places }: Axis): Uint8Array {
  const ascending = [...values.keys()];
  if (values.every((value) => typeof value === "number")) ascending.sort((a, b) => values[a]! - values[b]!);
  const bins = new Uint8Array(values.length);
  for (const [rank, place] of ascending.entries()) bins[place] = rank * Math.min(1, MAX_BINS / values.length);
  return Uint8Array.from(places, (place) => bins[place]!);
}

/** Few rows are shuffled several times, to be as steady as many. */
function shuffledError(model: Model, bins: Uint8Array, logs: Float64Array, feature: number, random: Random): number {
  const stride = bins.length / logs.length;
  const column = Array.from(logs, (_, row) => bins[row * stride + feature]!);
  const errors = Array.from({ length: Math.min(5, Math.ceil(ENOUGH_HELD_OUT / FOLDS / logs.length)) }, () => {
    const shuffled = bins.slice();
    for (const [row, bin] of random.shuffle(column).entries()) shuffled[row * stride + feature] = bin;
    return squaredError(logs, model(shuffled));
  });
  return mean(errors);
}

function squaredError(actual: ArrayLike<number>, predicted: ArrayLike<number>): number {
  return Array.from(actual).reduce((sum, value, index) => sum + (value - predicted[index]!) ** 2, 0);
}

function variationOf(values: readonly number[]): number {
  return squaredError(values, new Float64Array(values.length).fill(mean(values)));
}

function reducedTo(kept: readonly string[], { axes, costs, winner }: Landscape): ReducedSpace {
  const dropped = axes.filter(({ name }) => !kept.includes(name));
  return {
    kept,
    fixed: Object.fromEntries(dropped.map(({ name, values, places }) => [name, values[places[winner]!]!])),
    cartesian: axes.reduce((product, axis) => product * (dropped.includes(axis) ? 1 : axis.values.length), 1),
    recorded: costs.filter((_, row) => dropped.every(({ places }) => places[row] === places[winner])).length,
  };
}
