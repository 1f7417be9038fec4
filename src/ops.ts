export { InputError } from "./errors/input-error.js";
export { allocate } from "./ops/allocate.js";
export type { DType } from "./ops/engine/arrays.js";
export type { PlanFacts, PlanOptions } from "./ops/engine/operation.js";
export { adviseFft, type FftAdvice, type FftRecommendation } from "./ops/fft/advisor/advise.js";
export type { AdviseFftOptions, FftChoice } from "./ops/fft/advisor/request.js";
export { type FftOptions, type FftPlan, fft, planFft } from "./ops/fft/plan.js";
export { type FastFftSizeOptions, fastFftSize } from "./ops/fft/sizes.js";
export type { FftDType, FftNorm } from "./ops/fft/transform.js";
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
export { type PermuteFileOptions, permuteFile } from "./ops/permute/file.js";
export { type PermuteModel, type PermuteModelOptions, permuteModel } from "./ops/permute/model.js";
export type { Schema } from "./ops/permute/permutation.js";
export { type PermuteOptions, type PermutePlan, type PermuteShape, permute, planPermute } from "./ops/permute/plan.js";
export type { Prediction } from "./ops/permute/predictions.js";
export {
  planTransposeInPlace,
  type TransposeInPlaceOptions,
  type TransposeInPlacePlan,
  transposeInPlace,
} from "./ops/rectangle/transpose-in-place.js";
export type { Block, BlockOrder, BlockOrderName, BlockOrderOptions } from "./ops/square/block-order.js";
export { blockOrder } from "./ops/square/block-order.js";
export type { SwapAxesOptions, SwapAxesPlan } from "./ops/square/swap-axes.js";
export { planSwapAxesInPlace, swapAxesInPlace } from "./ops/square/swap-axes.js";
export { planWavelet, type WaveletOptions, type WaveletPlan, waveletTransform } from "./ops/wavelets/plan.js";
export type { Subband, Wavelet } from "./ops/wavelets/transform.js";
