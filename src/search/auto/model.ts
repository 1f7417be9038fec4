import type { Point } from "../../space/parameter.js";
import type { Random } from "../../space/random.js";
import type { Covariance, Row } from "./covariance.js";
import { fitted } from "./fit.js";
import type { Hunch } from "./hunches.js";
import { type Probe, Process } from "./process.js";
import { centred, scoreBelow, scoresOf } from "./scores.js";
import type { Trait } from "./traits.js";

export interface Observation {
  readonly point: Point;
  /** `Infinity` for a failure, and NaN while it is awaited. */
  timeMs: number;
  /** NaN where it is not known. */
  costMs: number;
  /** If not all can be kept, the lowest are. Default: its time. */
  standing?: number;
}

/** What a model expects, given what it had observed when it was asked. Lower scores are faster. */
export interface Forecast {
  readonly bestScore: number;
  /** The score that parts the times below this one from the rest. */
  scoreBelow(timeMs: number): number;
  /** Also brings the probe's variance up to date. */
  scoreAt(probe: Probe): number;
  /** The logarithm of the cost of evaluating it, over the usual cost. */
  logCostAt(probe: Probe): number;
}

/** The work of a prediction grows with the square of the observations kept, and that of a fit with their cube. */
const MAX_KEPT = 120;
const MAX_FITTED = 80;
const FIT_STEPS = 6;
/** Scores have variance 1. A larger signal with small weights makes the parameters' effects nearly add up. */
const SIGNAL = 4;
const NOISE = 0.01;

/** Predicts the ranks of configurations' times. */
export class Model {
  private readonly expected: Covariance;
  private process: Process;
  private kept: Observation[] = [];

  constructor(
    private readonly traits: readonly Trait[],
    private readonly hunches: readonly Hunch[],
    private readonly random: Random,
  ) {
    this.expected = {
      weights: Float64Array.from(traits, ({ weight }) => weight),
      signal: SIGNAL,
      noise: NOISE,
      doubts: Float64Array.from(hunches, ({ doubt }) => doubt),
    };
    this.process = new Process(this.expected);
  }

  rowOf(point: Point): Row {
    const row: number[] = [];
    for (const trait of this.traits) row.push(trait.read(point));
    for (const hunch of this.hunches) row.push(hunch.read(point));
    return row;
  }

  /** The score that the hunches alone give. */
  guess(row: Row): number {
    const { traits, hunches } = this;
    let sum = 0;
    for (let index = 0; index < hunches.length; index++) sum += hunches[index]!.trust * row[traits.length + index]!;
    return sum;
  }

  /** A probe serves until the next `refit`. */
  probe(row: Row): Probe {
    return this.process.probe(row);
  }

  varianceAt(point: Point): number {
    const probe = this.probe(this.rowOf(point));
    this.process.meanAt(probe, new Float64Array(0));
    return probe.variance;
  }

  /** The observation's time may be filled in later. */
  observe(observation: Observation): void {
    this.kept.push(observation);
    this.process.observe(this.rowOf(observation.point));
  }

  /** Begins again from these observations, and learns from them how much each trait matters. */
  refit(observations: readonly Observation[]): void {
    const awaited = observations.filter(({ timeMs }) => Number.isNaN(timeMs));
    const known = this.telling(
      observations.filter(({ timeMs }) => !Number.isNaN(timeMs)),
      MAX_KEPT,
    );
    const sample = this.telling(known, MAX_FITTED);
    const rows = sample.map(({ point }) => this.rowOf(point));
    const residuals = this.residualsOf(scoresOf(sample.map(({ timeMs }) => timeMs)), rows);
    this.process = new Process(fitted(this.process.covariance, this.expected, rows, residuals, FIT_STEPS));
    this.kept = [];
    for (const observation of [...known, ...awaited]) this.observe(observation);
  }

  forecast(): Forecast {
    const { process, kept } = this;
    const scores = scoresOf(kept.map(({ timeMs }) => timeMs));
    const residuals = process.whiten(this.residualsOf(scores, process.rows));
    const costs = process.whiten(centred(Float64Array.from(kept, ({ costMs }) => Math.log(costMs + 1))));
    return {
      bestScore: Math.min(0, ...scores.filter((score) => !Number.isNaN(score))),
      scoreBelow: (timeMs) =>
        scoreBelow(
          timeMs,
          kept.map((each) => each.timeMs),
          scores,
        ),
      scoreAt: (probe) => this.guess(probe.row) + process.meanAt(probe, residuals),
      logCostAt: (probe) => process.meanAt(probe, costs),
    };
  }

  /** Predicts scores alone, which is much quicker than a forecast. No observation may be awaited. */
  predictor(): (point: Point) => number {
    const scores = scoresOf(this.kept.map(({ timeMs }) => timeMs));
    const meanOf = this.process.meanFunction(this.residualsOf(scores, this.process.rows));
    return (point) => {
      const row = this.rowOf(point);
      return this.guess(row) + meanOf(row);
    };
  }

  private residualsOf(scores: Float64Array, rows: readonly Row[]): Float64Array {
    return scores.map((score, index) => score - this.guess(rows[index]!));
  }

  /** At most `count`: the fastest, and as many of the others at random, so that the slow regions stay known. */
  private telling(observations: readonly Observation[], count: number): readonly Observation[] {
    if (observations.length <= count) return observations;
    const order = observations.toSorted((a, b) => (a.standing ?? a.timeMs) - (b.standing ?? b.timeMs) || 0);
    return [...order.slice(0, count / 2), ...this.random.shuffle(order.slice(count / 2)).slice(0, count / 2)];
  }
}
