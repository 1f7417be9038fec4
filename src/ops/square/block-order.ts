import { InputError } from "../../errors/input-error.js";
import { requireKnownKeys } from "../../errors/known-keys.js";
import { requireNamed, requireWhole } from "../engine/checks.js";
import { shown } from "../engine/shown.js";

/** Numbered as in block-order.h, which is this file's twin for kernels. */
export const BLOCK_ORDERS = [
  "row",
  "diagonal",
  "banded",
  "triangular",
  "triangular-reversed",
  "triangular-banded",
] as const;

/**
 * - `row`: each row from the left.
 * - `diagonal`: each diagonal from the top, wrapping round at the right edge.
 * - `banded`: bands of columns from the left, and each band row by row.
 * - `triangular`: the lower triangle, each row from the left.
 * - `triangular-reversed`: the same, each row from the right.
 * - `triangular-banded`: the lower triangle in bands of columns, and each band row by row.
 */
export type BlockOrderName = (typeof BLOCK_ORDERS)[number];

export interface BlockOrderOptions {
  readonly order: BlockOrderName;
  readonly rows: number;
  /** Default: as many as rows, which a triangular order requires. */
  readonly columns?: number | undefined;
  /** The columns in a band, for the banded orders. Default 8. */
  readonly band?: number | undefined;
  /** Whether a triangular order covers the main diagonal. Default true. */
  readonly mainDiagonal?: boolean | undefined;
}

/** Column and row. */
export interface Block {
  readonly x: number;
  readonly y: number;
}

/** A numbering of blocks from 0 to `count` - 1. Iterating gives them in that order. */
export interface BlockOrder extends Iterable<Block> {
  readonly count: number;
  blockAt(index: number): Block;
  indexOf(block: Block): number;
}

type Scheme = Omit<BlockOrder, typeof Symbol.iterator>;

const MAX_SIDE = 2 ** 31;

/**
 * An order in which to visit the blocks of a grid, and its inverse. Both are exact for up to 2^53 - 1 blocks.
 *
 * @example
 * const order = blockOrder({ order: "triangular-banded", rows: 100, band: 8 });
 * order.blockAt(40); // { x: 4, y: 8 }
 * order.indexOf({ x: 4, y: 8 }); // 40
 */
export function blockOrder(options: BlockOrderOptions): BlockOrder {
  requireKnownKeys("blockOrder's argument", options, ["order", "rows", "columns", "band", "mainDiagonal"]);
  const { order, rows, columns = rows, band = 8, mainDiagonal = true } = options;
  requireNamed("order", order, BLOCK_ORDERS);
  requireWhole("rows", rows, 0, MAX_SIDE);
  requireWhole("columns", columns, 0, MAX_SIDE);
  requireWhole("band", band, 1, MAX_SIDE);
  const triangular = order.startsWith("triangular");
  if (triangular && columns !== rows) throw new InputError(`${order} needs a square, not ${rows} x ${columns}.`);
  if (mainDiagonal !== true && (mainDiagonal !== false || !triangular)) {
    throw new InputError("mainDiagonal must be true, or for a triangular order false.");
  }
  // Without its main diagonal, a triangle is the next smaller one, a row further down.
  const drop = mainDiagonal ? 0 : 1;
  const scheme = SCHEMES[order](Math.max(rows - drop, 0), columns, band);
  const { count } = scheme;
  if (!Number.isSafeInteger(count)) throw new InputError(`${rows} x ${columns} blocks are too many to number exactly.`);
  const blockAt = (index: number): Block => {
    requireWithin("index", index, 0, count - 1);
    const { x, y } = scheme.blockAt(index);
    return { x, y: y + drop };
  };
  return {
    count,
    blockAt,
    indexOf(block) {
      requireWithin("y", block?.y, drop, rows - 1);
      requireWithin("x", block.x, 0, triangular ? block.y - drop : columns - 1);
      return scheme.indexOf({ x: block.x, y: block.y - drop });
    },
    *[Symbol.iterator]() {
      for (let index = 0; index < count; index++) yield blockAt(index);
    },
  };
}

function requireWithin(name: string, value: number, least: number, most: number): void {
  if (most < least) throw new InputError(`${name} cannot be ${shown(value)}, since the order has no blocks.`);
  requireWhole(name, value, least, most);
}

/** Exact, where rounding a quotient down may not be. */
const quotient = (a: number, b: number): number => (a - (a % b)) / b;

/** The product is even, so a double holds it exactly whenever it holds the half. */
const triangleOf = (side: number): number => (side * (side + 1)) / 2;

/** The side of the largest triangle with at most `count` blocks. The square root is only a first guess. */
function sideWithin(count: number): number {
  let side = Math.floor(Math.sqrt(2 * count));
  while (triangleOf(side) > count) side--;
  while (triangleOf(side + 1) <= count) side++;
  return side;
}

function triangularScheme(side: number, reversed: boolean): Scheme {
  return {
    count: triangleOf(side),
    blockAt(index) {
      const y = sideWithin(index);
      const along = index - triangleOf(y);
      return { x: reversed ? y - along : along, y };
    },
    indexOf: ({ x, y }) => triangleOf(y) + (reversed ? y - x : x),
  };
}

/** Each band is a triangular tip above a rectangle. */
function triangularBandedScheme(side: number, band: number): Scheme {
  const count = triangleOf(side);
  const bandOf = (x: number): { left: number; width: number; first: number } => {
    const left = x - (x % band);
    return { left, width: Math.min(band, side - left), first: count - triangleOf(side - left) };
  };
  return {
    count,
    blockAt(index) {
      // What lies to the right of any column is a triangle too, so the band is found by counting from the end.
      const { left, width, first } = bandOf(side - 1 - sideWithin(count - 1 - index));
      const pastTip = index - first - triangleOf(width);
      if (pastTip >= 0) return { x: left + (pastTip % width), y: left + width + quotient(pastTip, width) };
      const down = sideWithin(index - first);
      return { x: left + (index - first - triangleOf(down)), y: left + down };
    },
    indexOf({ x, y }) {
      const { left, width, first } = bandOf(x);
      const down = y - left;
      return first + (down < width ? triangleOf(down) : triangleOf(width) + (down - width) * width) + (x - left);
    },
  };
}

function bandedScheme(rows: number, columns: number, band: number): Scheme {
  return {
    count: rows * columns,
    blockAt(index) {
      const left = quotient(quotient(index, rows), band) * band;
      const [width, within] = [Math.min(band, columns - left), index - left * rows];
      return { x: left + (within % width), y: quotient(within, width) };
    },
    indexOf({ x, y }) {
      const left = x - (x % band);
      return left * rows + y * Math.min(band, columns - left) + (x - left);
    },
  };
}

const SCHEMES: Readonly<Record<BlockOrderName, (rows: number, columns: number, band: number) => Scheme>> = {
  row: (rows, columns) => bandedScheme(rows, columns, columns),
  diagonal: (rows, columns) => ({
    count: rows * columns,
    blockAt: (index) => ({ x: (quotient(index, rows) + (index % rows)) % columns, y: index % rows }),
    indexOf: ({ x, y }) => ((x + columns - (y % columns)) % columns) * rows + y,
  }),
  banded: bandedScheme,
  triangular: (side) => triangularScheme(side, false),
  "triangular-reversed": (side) => triangularScheme(side, true),
  "triangular-banded": (side, _, band) => triangularBandedScheme(side, band),
};
