import { keyOf, type Point } from "../../space/parameter.js";
import type { Outcome, SearchContext, Strategy, StrategyFactory } from "../strategy.js";
import { type Aim, Aims } from "./aims.js";
import { hunchesOf } from "./hunches.js";
import { logExpectedImprovement } from "./improvement.js";
import { Model, type Observation } from "./model.js";
import { Moves } from "./moves.js";
import { Panel } from "./panel.js";
import type { Probe } from "./process.js";
import { Shortlist } from "./shortlist.js";
import { traitsOf } from "./traits.js";

/** The default strategy: Bayesian optimisation on ranks. docs/auto.md gives the method. */
export const auto: StrategyFactory = /* @__PURE__ */ Object.assign(
  (context: SearchContext) => new Auto(context, Aims),
  { learns: true },
);

/** The same, where time is the only aim. It is for the tuner in an application, whose bundle then leaves the rest out. */
export const autoForTime: StrategyFactory = Object.assign((context: SearchContext) => new Auto(context), {
  learns: true,
});

/** Without a prior, this many points come before the model is asked. Each is the likeliest of a few random ones. */
const OPENING = 5;
const OPENING_DRAWS = 4;
/** The model is fitted again each time that the results have grown by a share, or by the gap. */
const FIRST_FIT = 8;
const FIT_GROWTH = 1.15;
const MAX_FIT_GAP = 40;
const LEADERS = 4;
/** Random points for each choice. One costs the square of the results so far, so their number falls with that. */
const DRAWS = { most: 50, least: 8, work: 1e5 } as const;
/** A choice that is made before the last results are in is a poorer one, so batches grow only as results do. */
const RESULTS_FOR_EACH_AWAITED = 10;
/** After `patience` results without a gain, one choice in `every` is a scout. */
const SCOUTS = { patience: 15, every: 6 } as const;

class Auto implements Strategy {
  private readonly observations = new Map<string, Observation>();
  private readonly panel: Panel;
  private readonly model: Model;
  private readonly aims: Aims | undefined;
  private readonly moves: Moves;
  private readonly shortlist: Shortlist;
  private readonly order: Generator<Point, undefined>;
  /** Points whose neighbours have been offered since the last fit. */
  private readonly explored = new Set<Point>();
  private leaders: Observation[] = [];
  private told: number = 0;
  private nextFit: number = FIRST_FIT;

  constructor(
    private readonly context: SearchContext,
    Aiming?: typeof Aims,
  ) {
    const { space, random, priors = [] } = context;
    this.panel = new Panel(priors, space);
    const [traits, hunches] = [traitsOf(space.parameters), [...hunchesOf(space.parameters), ...this.panel.hunches]];
    this.model = new Model(traits, hunches, random);
    // The hunches are about time, so for other measures they begin neutral.
    const neutral = hunches.map(({ read, doubt }) => ({ read, doubt, trust: 0 }));
    this.aims =
      Aiming && context.aims && new Aiming(this.model, () => new Model(traits, neutral, random), context.aims, random);
    this.moves = new Moves(space, random);
    this.shortlist = new Shortlist(this.model, (key) => this.observations.has(key));
    this.shortlist.offer(this.panel.favourites);
    this.order = space.shuffled(random);
  }

  ask(): Point | undefined {
    const { observations, told, panel, context } = this;
    const opening = observations.size < OPENING && panel.hunches.length === 0;
    const room = Math.max(context.parallel ?? 1, Math.floor(told / RESULTS_FOR_EACH_AWAITED));
    if (context.space.size === 0 || (!opening && observations.size - told >= room)) return undefined;
    const point = (opening ? this.opener() : (this.scout() ?? this.mostPromising())) ?? this.untried();
    if (point) this.observe(point);
    return point;
  }

  tell(point: Point, outcome: Outcome): void {
    const { timeMs, costMs = Number.NaN } = outcome;
    const observation = this.observations.get(keyOf(point)) ?? this.observe(point);
    if (!Number.isNaN(observation.timeMs)) return;
    Object.assign(observation, { timeMs: timeMs ?? Infinity, costMs });
    this.told++;
    const counts = this.aims?.tell(observation, outcome) ?? timeMs !== null;
    this.panel.hear(counts ? observation.timeMs : Infinity);
    if (!counts) return;
    this.leaders = [...this.leaders, observation].sort((a, b) => a.timeMs - b.timeMs).slice(0, LEADERS);
  }

  private observe(point: Point): Observation {
    const observation = { point, timeMs: Number.NaN, costMs: Number.NaN };
    this.observations.set(keyOf(point), observation);
    this.shortlist.remove(keyOf(point));
    // Results may come by the thousand from the store. The fit that is due will choose among them.
    if (this.told < this.nextFit) this.model.observe(observation);
    this.aims?.observe(observation, this.told < this.nextFit);
    return observation;
  }

  private untried(): Point | undefined {
    for (;;) {
      const point = this.order.next().value;
      if (!point || !this.observations.has(keyOf(point))) return point;
    }
  }

  private draw(length: number): Point[] {
    return Array.from({ length }, () => this.context.space.sample(this.context.random));
  }

  private opener(): Point | undefined {
    const guess = (point: Point): number => this.model.guess(this.model.rowOf(point));
    const untried = this.draw(OPENING_DRAWS).filter((point) => !this.observations.has(keyOf(point)));
    return untried.sort((a, b) => guess(a) - guess(b))[0];
  }

  /**
   * The best point with one change, to a value that the model knows least about. Hunches and early results can otherwise
   * keep a search from a value for good, while parameters that do not matter offer ever more points as fast as the best.
   */
  private scout(): Point | undefined {
    const { model, observations, leaders } = this;
    const isDue = this.panel.stalled >= SCOUTS.patience && observations.size % SCOUTS.every === 0;
    if (!isDue || leaders.length === 0) return undefined;
    if (this.told >= this.nextFit) this.refit();
    const untried = this.moves.neighbours(leaders[0]!.point).filter((point) => !observations.has(keyOf(point)));
    const doubts = untried.map((point) => model.varianceAt(point));
    return untried[doubts.indexOf(Math.max(...doubts))];
  }

  private mostPromising(): Point | undefined {
    const { shortlist } = this;
    if (this.told >= this.nextFit) this.refit();
    const aim = this.aims?.next();
    shortlist.rate(this.worth(aim));
    const leaders = aim?.leaders ?? this.leaders.map(({ point }) => point);
    for (const leader of leaders) this.explore(leader);
    const count = Math.max(DRAWS.least, Math.min(DRAWS.most, Math.ceil(DRAWS.work / this.told ** 2)));
    shortlist.offer(this.draw(count));
    shortlist.offer(this.moves.leaps(leaders, count));
    if (shortlist.best) this.explore(shortlist.best);
    return shortlist.best;
  }

  private explore(point: Point): void {
    if (this.explored.has(point)) return;
    this.explored.add(point);
    this.shortlist.offer(this.moves.neighbours(point));
  }

  /** The logarithm of the expected improvement; where the budget is a time, of that for each unit of time. */
  private worth(aim: Aim | undefined): (probe: Probe) => number {
    const forecast = this.model.forecast();
    return (probe) => {
      const gain =
        aim?.worth(probe) ?? logExpectedImprovement(forecast.scoreAt(probe), probe.variance, forecast.bestScore);
      return this.context.timed ? gain - forecast.logCostAt(probe) : gain;
    };
  }

  private refit(): void {
    this.nextFit = Math.min(Math.ceil(this.told * FIT_GROWTH), this.told + MAX_FIT_GAP);
    this.aims?.refit();
    this.model.refit([...this.observations.values()]);
    this.shortlist.renew();
    this.explored.clear();
  }
}
