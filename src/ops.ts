export { InputError } from "./errors/input-error.js";
export { allocate } from "./ops/allocate.js";
export type { DType } from "./ops/engine/arrays.js";
export type { PlanFacts, PlanOptions } from "./ops/engine/operation.js";
export {
  planTransposeInPlace,
  type TransposeInPlaceOptions,
  type TransposeInPlacePlan,
  transposeInPlace,
} from "./ops/rectangle/transpose-in-place.js";
