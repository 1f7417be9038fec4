// The layouts that a converter knows, as they travel in an arrangement.

/** Records, converted in place. A tile of 1 is AoS, and one of `count` is SoA. */
export interface Tiling {
  readonly kind: "tiling";
  /** In bytes, with the padding. */
  readonly fields: readonly number[];
  readonly count: number;
  readonly from: number;
  readonly to: number;
}

/**
 * One dimension of a scattering. The lowest `phaseShift` bits of an index count in steps of `across`, the next `shift` in
 * steps of `within`, and the rest in steps of `between`.
 */
export interface Side {
  readonly extent: number;
  readonly phaseShift: number;
  readonly across: number;
  readonly shift: number;
  readonly between: number;
  readonly within: number;
}

/** A row-major array, moved into a second buffer. All but `elementBytes` is in elements. */
export interface Scattering {
  readonly kind: "scattering";
  readonly elementBytes: number;
  readonly sides: readonly Side[];
  readonly offset: number;
  /** Of the second buffer. */
  readonly length: number;
}

export type Placement = Tiling | Scattering;

/** A shift that leaves any index in one tile. */
const UNSPLIT_SHIFT = 31;

/** As preludes/splits.h lays a grid out. A tile of 0 is the whole extent, and `order` is that inside a tile. */
export function gridScattering(
  dimensions: readonly { readonly extent: number; readonly tile: number; readonly phases: number }[],
  order: readonly number[],
  elementBytes: number,
): Scattering {
  const sides = dimensions.map(({ extent, tile, phases }) => ({
    ...{ extent, phaseShift: Math.log2(phases), shift: tile ? Math.log2(tile) : UNSPLIT_SHIFT },
    ...{ across: 0, between: 0, within: 0 },
  }));
  const dealt = dimensions.map(({ extent, phases }) => Math.ceil(extent / phases));
  const tiles = dimensions.map(({ tile }, d) => tile || dealt[d]!);
  let length = 1;
  for (const d of order.toReversed()) [sides[d]!.within, length] = [length, length * tiles[d]!];
  for (const d of [...sides.keys()].reverse())
    [sides[d]!.between, length] = [length, length * Math.ceil(dealt[d]! / tiles[d]!)];
  for (const [d, { phases }] of dimensions.entries()) [sides[d]!.across, length] = [length, length * phases];
  return { kind: "scattering", elementBytes, sides, offset: 0, length };
}

/** One of `fields` arrays that are merged, in padded tiles. */
export function fieldScattering(
  count: number,
  field: number,
  fields: number,
  tile: number,
  elementBytes: number,
): Scattering {
  const sides = [
    { extent: count, phaseShift: 0, across: 0, shift: Math.log2(tile), between: fields * tile, within: 1 },
  ];
  return {
    kind: "scattering",
    elementBytes,
    sides,
    offset: field * tile,
    length: Math.ceil(count / tile) * tile * fields,
  };
}

export function placeIn({ sides, offset }: Scattering, element: number): number {
  let [place, rest] = [offset, element];
  for (let d = sides.length - 1; d >= 0; d--) {
    const { extent, phaseShift, shift, across, between, within } = sides[d]!;
    const index = rest % extent;
    const dealt = index >>> phaseShift;
    place += (index % 2 ** phaseShift) * across + (dealt >>> shift) * between + (dealt % 2 ** shift) * within;
    rest = (rest - index) / extent;
  }
  return place;
}
