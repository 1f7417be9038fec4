// How threads and groups move through a grid. It decides which layouts are offered, and never whether one is right.
import type { Node } from "../syntax/tree.js";
import { coordinatesOf } from "./coordinates.js";
import type { Site, Use } from "./layout.js";
import { type Driver, driverOf } from "./steering.js";

const STEPS = [2, 4];

/** An index that could not be split says nothing of any one dimension, unless none could. */
export function driversOf({ dimensions }: Site, uses: readonly Use[]): Driver[] {
  const causes = dimensions.map(() => new Set<string>());
  const split = uses.flatMap((use) => {
    const coordinates = coordinatesOf(use.frame, use.access, dimensions);
    return coordinates ? { ...use, coordinates } : [];
  });
  for (const { frame, coordinates } of split) {
    for (const [index, { atoms }] of coordinates.entries())
      for (const cause of atoms.flatMap((atom) => [...frame.variance.ofAtom(atom)])) causes[index]!.add(cause);
  }
  for (const { frame, access } of split.length > 0 ? [] : uses)
    for (const cause of frame.variance.of(access.node)) causes.at(-1)!.add(cause);
  return causes.map(driverOf);
}

/** Where neighbouring threads that are at work take every second or fourth index, as in a red-black sweep. */
export function stepOf(
  { dimensions }: Site,
  uses: readonly Use[],
  drivers: readonly Driver[],
): { dimension: number; size: number } | undefined {
  const dimension = drivers.lastIndexOf("thread 0");
  if (dimension < 0) return undefined;
  const sizes = uses.map(({ frame, access }) => {
    const { terms = [] } = coordinatesOf(frame, access, dimensions)?.[dimension]?.unfolded() ?? {};
    const own = terms.find(({ atoms }) => atoms.length === 1 && /^(?:thread|index) 0$/.test(atoms[0]!.key));
    return Math.abs(own?.coefficient ?? 1);
  });
  const hasColours = [...new Set(uses.map(({ frame }) => frame))].some(({ flow, variance }) =>
    flow.routine.body.all("binary_expression").some((each) => isParity(each) && variance.of(each).has("thread 0")),
  );
  const size = STEPS.find((step) => sizes.includes(step)) ?? (hasColours ? 2 : undefined);
  return size === undefined ? undefined : { dimension, size };
}

function isParity({ operator, children }: Node): boolean {
  return /^(?:% 2|& 1)u?$/i.test(`${operator} ${children[1]!.bare.word}`);
}
