import { undominated } from "../../problem/goal.js";
import type { Point } from "../../space/parameter.js";
import type { Random } from "../../space/random.js";
import { normalCdf } from "../models/normal.js";
import type { Outcome, SearchContext } from "../strategy.js";
import { logExpectedImprovement } from "./improvement.js";
import type { Model, Observation } from "./model.js";
import type { Probe } from "./process.js";

/** A point's observation in each model: one for each objective, and then one for its excess over the limits. */
type Sighting = readonly Observation[];

/** What one choice tries for: to lower one objective, with every other measure within a ceiling. */
export interface Aim {
  /** The best so far by that. */
  readonly leaders: readonly Point[];
  worth(probe: Probe): number;
}

const LEADERS = 4;

/**
 * Searches under limits, or for a Pareto front, with a model for each measure. An improvement counts by the chance that
 * the other measures are within their ceilings. For a front, each choice aims at a gap in it, chosen at random.
 */
export class Aims {
  private readonly sightings = new Map<Observation, Sighting>();
  private readonly models: readonly Model[];
  private readonly probes = new WeakMap<Probe, Probe[]>();
  private readonly objectives: number;

  /** `main` is the first objective's model, which its owner keeps up to date. */
  constructor(
    main: Model,
    another: () => Model,
    { objectives, limited }: NonNullable<SearchContext["aims"]>,
    private readonly random: Random,
  ) {
    this.objectives = objectives;
    this.models = [main, ...Array.from({ length: objectives - 1 + Number(limited) }, another)];
  }

  /** `isKept` says whether the main model has taken it. */
  observe(observation: Observation, isKept: boolean): void {
    const others = this.models.slice(1).map((model) => {
      const other = { ...observation };
      if (isKept) model.observe(other);
      return other;
    });
    this.sightings.set(observation, [observation, ...others]);
  }

  /** Gives whether the point is on the front so far. */
  tell(observation: Observation, { costs, excess = 0 }: Outcome): boolean {
    const sighting = this.sightings.get(observation)!;
    for (const [index, each] of sighting.entries()) each.timeMs = costs ? (costs[index] ?? excess) : Infinity;
    return this.front().includes(sighting);
  }

  /** Must come before the main model's refit. A model that cannot keep all should keep those near the front. */
  refit(): void {
    let rest = this.told();
    for (let layer = 0; rest.length > 0; layer++) {
      const peeled = new Set(layer < rest.length ? undominated(rest, (sighting) => this.standingOf(sighting)) : rest);
      for (const sighting of peeled) for (const each of sighting) each.standing = layer;
      rest = rest.filter((sighting) => !peeled.has(sighting));
    }
    for (const [index, model] of this.models.entries()) {
      if (index > 0) model.refit([...this.sightings.values()].map((sighting) => sighting[index]!));
    }
  }

  next(): Aim {
    const { models, objectives, random } = this;
    const front = this.front();
    const [anchor, primary] = [
      front.length > 0 ? random.pick(front) : undefined,
      random.pick([...Array(objectives).keys()]),
    ];
    // The gap reaches from a point of the front to just short of the next.
    const ceilings = models.map((_, index) => {
      if (index >= objectives) return Number.MIN_VALUE;
      if (!anchor || index === primary) return Infinity;
      return Math.min(...front.map((each) => each[index]!.timeMs).filter((value) => value > anchor[index]!.timeMs));
    });
    const within = this.told().filter((sighting) => sighting.every(({ timeMs }, index) => timeMs < ceilings[index]!));
    const order = within.length > 0 ? primary : models.length - 1;
    const leaders = (within.length > 0 ? within : this.told()).sort((a, b) => a[order]!.timeMs - b[order]!.timeMs || 0);

    const forecasts = models.map((model) => model.forecast());
    const bounds = forecasts.map((forecast, index) =>
      forecast.scoreBelow(index === primary && within.length > 0 ? leaders[0]![primary]!.timeMs : ceilings[index]!),
    );
    const worth = (first: Probe): number =>
      this.probesOf(first).reduce((sum, probe, index) => {
        if (bounds[index] === Infinity) return sum;
        const score = forecasts[index]!.scoreAt(probe);
        if (index === primary) return sum + logExpectedImprovement(score, probe.variance, bounds[index]!);
        return sum + logChanceBelow((bounds[index]! - score) / Math.sqrt(Math.max(probe.variance, 1e-9)));
      }, 0);
    return { leaders: leaders.slice(0, LEADERS).map(([first]) => first!.point), worth };
  }

  private told(): Sighting[] {
    return [...this.sightings.values()].filter(([first]) => !Number.isNaN(first!.timeMs));
  }

  private front(): Sighting[] {
    const able = this.told().filter(
      (sighting) => this.standingOf(sighting).every(Number.isFinite) && this.excessOf(sighting) <= 0,
    );
    return undominated(able, (sighting) => this.standingOf(sighting));
  }

  private excessOf(sighting: Sighting): number {
    return sighting[this.objectives]?.timeMs ?? 0;
  }

  /** A point that misses the limits is put back by as much, so that near misses are kept too. */
  private standingOf(sighting: Sighting): number[] {
    const excess = this.excessOf(sighting);
    return sighting
      .slice(0, this.objectives)
      .map(({ timeMs }) => (excess > 0 ? timeMs * 2 * Math.exp(excess) : timeMs));
  }

  private probesOf(first: Probe): Probe[] {
    if (!this.probes.has(first))
      this.probes.set(first, [first, ...this.models.slice(1).map((model) => model.probe(first.row))]);
    return this.probes.get(first)!;
  }
}

function logChanceBelow(z: number): number {
  return z > 6 ? 0 : z < -6 ? -(z * z) / 2 - Math.log(-z) - 0.92 : Math.log(normalCdf(z));
}
