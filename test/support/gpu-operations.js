// Operations that between them launch every GPU kernel of kernelsmith/ops. Each runs one on a device, in place of `data`.
import * as ops from "kernelsmith/ops";

const inPlace = (plan, options, bytes) => ({ options, bytes, plan, run: (made, data) => made.run(data) });
const outOfPlace = (plan, options, bytes) => ({
  options,
  bytes,
  plan,
  run: (made, data) => made.run(data.slice(), data),
});
const records = { count: 3000, fields: [4, 1, 2, 8], packed: true };

export const OPERATIONS = [
  outOfPlace(ops.planPermute, { shape: [45, 3, 70], axes: [2, 1, 0], dtype: "float32" }, 45 * 3 * 70 * 4),
  outOfPlace(ops.planPermute, { shape: [41, 37, 3], axes: [1, 0, 2], dtype: "complex128" }, 41 * 37 * 3 * 16),
  inPlace(ops.planSwapAxesInPlace, { shape: [131, 131], axes: [1, 0], dtype: "float16" }, 131 * 131 * 2),
  inPlace(ops.planSwapAxesInPlace, { shape: [9, 9, 65], axes: [1, 0, 2], dtype: "float64" }, 9 * 9 * 65 * 8),
  inPlace(ops.planTransposeInPlace, { rows: 701, columns: 863, dtype: "float32" }, 701 * 863 * 4),
  outOfPlace(ops.planConvertLayout, { ...records, from: "aos", to: { tile: 8 } }, 3000 * 15),
  inPlace(ops.planConvertLayoutInPlace, { ...records, from: "aos", to: "soa" }, 3000 * 15),
  inPlace(ops.planConvertLayoutInPlace, { ...records, count: 2999, from: "soa", to: { tile: 7 } }, 3003 * 15),
  inPlace(ops.planWavelet, { shape: [150, 2100], dtype: "float32", wavelet: "9/7", levels: 2 }, 150 * 2100 * 4),
  inPlace(ops.planWavelet, { shape: [5000], dtype: "int16", wavelet: "5/3", levels: 3, inverse: true }, 5000 * 2),
];
