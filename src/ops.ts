export { InputError } from "./errors/input-error.js";
export { allocate } from "./ops/allocate.js";
export type { DType } from "./ops/engine/arrays.js";
export type { PlanFacts, PlanOptions } from "./ops/engine/operation.js";
export type { Block, BlockOrder, BlockOrderName, BlockOrderOptions } from "./ops/square/block-order.js";
export { blockOrder } from "./ops/square/block-order.js";
export type { SwapAxesOptions, SwapAxesPlan } from "./ops/square/swap-axes.js";
export { planSwapAxesInPlace, swapAxesInPlace } from "./ops/square/swap-axes.js";
