import { keyOf, type Point } from "../space/parameter.js";
import { Space } from "../space/space.js";
import { Search } from "./search.js";
import type { Outcome, SearchContext, Strategy, StrategyFactory } from "./strategy.js";

/** Groups take turns of this many questions, so that all have had some whenever the search is stopped. */
const TURN = 8;

/** One group's own search, in a space where every other parameter has one value. */
interface Part {
  readonly positions: ReadonlySet<number>;
  readonly search: Search;
  /** The time that it was told for its best. */
  toldMs: number;
}

/** Searches each group of parameters by itself, with the others at their best so far. Those in no group form one. */
export function independently(factory: StrategyFactory, groups: readonly (readonly string[])[] = []): StrategyFactory {
  if (groups.length === 0) return factory;
  return Object.assign((context: SearchContext) => new Independent(factory, context, groups), {
    learns: factory.learns ?? false,
  });
}

/** How many configurations a search of everything visits. */
export function reachOf(space: Space, groups: readonly (readonly string[])[] = []): number {
  if (groups.length === 0) return space.size;
  return Math.min(
    space.size,
    spacesOfGroups(space, groups).reduce((sum, { size }) => sum + size - 1, 1),
  );
}

/** The space of each group, with the other parameters at their first values. */
function spacesOfGroups(space: Space, groups: readonly (readonly string[])[]): Space[] {
  const { parameters, constraints } = space;
  const rest = parameters.map(({ name }) => name).filter((name) => !groups.flat().includes(name));
  return [...groups, rest]
    .map((names) => parameters.map(({ name, values }) => names.includes(name) && values.length > 1))
    .filter((own) => own.includes(true))
    .map((own) => {
      const isInside = (reads: Uint8Array): boolean =>
        reads.every((read, position) => !read || own[position] || parameters[position]!.values.length === 1);
      return new Space({
        parameters: parameters.map((each, position) =>
          own[position] ? each : { ...each, values: each.values.slice(0, 1) },
        ),
        constraints: constraints.filter(({ reads }) => isInside(reads)),
      });
    });
}

class Independent implements Strategy {
  private readonly parts: readonly Part[];
  private readonly openings: Generator<Point, undefined>;
  /** The questions that are outstanding, with the part that asked each. */
  private readonly awaited = new Map<string, Part | undefined>();
  private best: { readonly point: Point; readonly timeMs: number } | undefined;
  private turn: number = 0;
  private asked: number = 0;

  constructor(
    factory: StrategyFactory,
    private readonly context: SearchContext,
    groups: readonly (readonly string[])[],
  ) {
    const spaces = spacesOfGroups(context.space, groups);
    const budget = context.budget && Math.ceil(context.budget / spaces.length);
    this.parts = spaces.map((space) => ({
      positions: new Set(space.parameters.flatMap(({ values }, position) => (values.length > 1 ? position : []))),
      search: new Search(factory, { ...context, space, budget, aims: undefined }),
      toldMs: Number.NaN,
    }));
    this.openings = context.space.shuffled(context.random);
  }

  ask(): Point | undefined {
    const { best, parts, awaited } = this;
    if (!best) return awaited.size > 0 ? undefined : this.expect(this.openings.next().value, undefined);
    const turn = Math.min(TURN, Math.ceil((this.context.budget ?? Infinity) / parts.length / 2));
    for (let idle = 0; idle <= parts.length && parts.length > 0; idle++) {
      const part = parts[this.turn % parts.length]!;
      const point = this.asked < turn ? this.nextOf(part, best.point) : undefined;
      if (point) this.asked++;
      // A turn ends only when its answers are in, since they may change the point that the next one starts from.
      if (point || awaited.size > 0) return this.expect(point, part);
      [this.turn, this.asked] = [this.turn + 1, 0];
    }
    return undefined;
  }

  tell(point: Point, outcome: Outcome): void {
    const { best, parts } = this;
    // Every other group would be tried around a best that cannot win.
    const timeMs = outcome.misses ? null : outcome.timeMs;
    const asker = this.awaited.get(keyOf(point));
    this.awaited.delete(keyOf(point));
    const improves = timeMs !== null && timeMs < (best?.timeMs ?? Infinity);
    const differing = parts.filter((part) => best && keyOf(own(part, point)) !== keyOf(own(part, best.point)));
    const listeners = asker ? [asker] : differing.length === 1 ? differing : improves ? parts : [];
    for (const part of listeners) {
      // The parts' times add up, so a part is told its times as if the others had never improved.
      const shiftMs = best && listeners.length === 1 ? part.toldMs - best.timeMs : 0;
      const toldMs = timeMs === null ? null : timeMs + shiftMs;
      part.search.tell(own(part, point), { ...outcome, timeMs: toldMs });
      if (improves) part.toldMs = toldMs!;
    }
    if (improves) this.best = { point, timeMs };
  }

  wantsCounters(point: Point, timeMs: number): boolean {
    const part = this.awaited.get(keyOf(point));
    return part?.search.wantsCounters(own(part, point), timeMs) ?? false;
  }

  private expect(point: Point | undefined, part: Part | undefined): Point | undefined {
    if (point) this.awaited.set(keyOf(point), part);
    return point;
  }

  /** A constraint across groups can rule out what a part asks for. It is told that as a failure, at no cost. */
  private nextOf(part: Part, base: Point): Point | undefined {
    for (let asked = part.search.ask(); asked; asked = part.search.ask()) {
      const point = asked.map((index, position) => (part.positions.has(position) ? index : base[position]!));
      if (this.context.space.contains(point)) return point;
      part.search.tell(asked, { timeMs: null });
    }
    return undefined;
  }
}

function own({ positions }: Part, point: Point): Point {
  return point.map((index, position) => (positions.has(position) ? index : 0));
}
