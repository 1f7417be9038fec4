import { BLOCK_ORDERS, type BlockOrderName, blockOrder } from "./block-order.js";

interface Ordered {
  readonly ORDER: string;
  readonly BAND: number;
}

/** The tuning parameters of every kernel that includes block-order.h. */
export const ORDER_PARAMETERS = { ORDER: BLOCK_ORDERS, BAND: [1, 2, 4, 8, 16, 32] } as const;

export const DEFAULT_ORDER = { ORDER: "triangular-banded", BAND: 16 } as const;

/** A constraint that spares the tuner from trying bands on an order that has none. */
export const bandMatters = (p: Ordered): boolean => p.ORDER.endsWith("banded") || p.BAND === DEFAULT_ORDER.BAND;

/** The order's number in block-order.h. */
export const schemeOf = (p: Ordered): number => BLOCK_ORDERS.indexOf(p.ORDER as BlockOrderName);

/** How many tiles of a square the order visits. */
export function stepsOf(p: Ordered & { readonly TILE: number }, side: number): number {
  return blockOrder({ order: p.ORDER as BlockOrderName, rows: Math.ceil(side / p.TILE) }).count;
}
