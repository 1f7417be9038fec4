import { generate } from "../../problem/generators.js";

/** Records of four fields, followed by the same as columns, as layouts.h reads them. */
export function inBothLayouts(records: Float64Array): Float32Array {
  const { length } = records;
  const count = length / 4;
  const sourceOf = (at: number): number => (at < length ? at : 4 * (at % count) + Math.floor(at / count) - 4);
  return generate(Float32Array, 2 * length, (at) => records[sourceOf(at)]!);
}
