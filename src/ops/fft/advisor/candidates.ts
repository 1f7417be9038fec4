import { costOfExtent, sizesNear } from "../sizes.js";
import type { FftCandidate, Request } from "./request.js";

/** For each axis the extents that it may have, its own among them, from the most promising. */
export function extentsOf(request: Request): number[][] {
  return request.original.shape.map((n) => {
    const costs = new Map([n, ...sizesNear(n, request)].map((size) => [size, costOfExtent(size, n)]));
    return [...costs.keys()].sort((a, b) => costs.get(a)! - costs.get(b)!);
  });
}

/** Every way to take one extent for each axis, in each order and with each of the settings that are allowed. */
export function candidatesOf(extents: readonly (readonly number[])[], request: Request): FftCandidate[] {
  const { original, settings, transpose } = request;
  const shapes = extents.reduce<number[][]>(
    (all, sizes) => all.flatMap((each) => sizes.map((size) => [...each, size])),
    [[]],
  );
  const distinct = new Map<string, Pick<FftCandidate, "shape" | "axes">>();
  for (const axes of transpose ? ordersOf(original.axes) : [original.axes]) {
    for (const unordered of shapes) {
      const shape = axes.map((axis) => unordered[axis]!);
      if (!distinct.has(shape.join())) distinct.set(shape.join(), { shape, axes });
    }
  }
  return [...distinct.values()].flatMap((each) => settings.map((setting) => ({ ...each, ...setting })));
}

/** The order that they have comes first. */
function ordersOf(axes: readonly number[]): number[][] {
  if (axes.length === 0) return [[]];
  return axes.flatMap((axis, index) => ordersOf(axes.toSpliced(index, 1)).map((rest) => [axis, ...rest]));
}
