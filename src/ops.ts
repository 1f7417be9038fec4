export { InputError } from "./errors/input-error.js";
export { allocate } from "./ops/allocate.js";
export type { DType } from "./ops/engine/arrays.js";
export type { PlanFacts, PlanOptions } from "./ops/engine/operation.js";
export {
  type ConvertLayoutInPlacePlan,
  type ConvertLayoutOptions,
  type ConvertLayoutPlan,
  convertLayout,
  convertLayoutInPlace,
  planConvertLayout,
  planConvertLayoutInPlace,
} from "./ops/layouts/convert-layout.js";
export { type Layout, offsetIn, type Records } from "./ops/layouts/layout.js";
export { type Field, type Structure, type StructureOptions, structureOf } from "./ops/layouts/structure.js";
