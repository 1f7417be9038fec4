// A signal of more than 2^31 samples, and an image of more than 2 GiB.
import assert from "node:assert/strict";
import { allocate, waveletTransform } from "../../dist/ops.js";

const data = allocate(Int8Array, 2 ** 31 + 100_003);
for (const shape of [[data.length], [46_341, 46_343]]) {
  const [length, columns] = [shape.reduce((a, b) => a * b), shape.at(-1)];
  const last = (shape.length === 1 ? 0 : Math.floor(shape[0] / 2) * columns) + Math.floor(columns / 2);
  // Haar keeps a lone last sample as it is, and puts it last among the approximations.
  data.fill(5)[length - 1] = 9;
  await waveletTransform(data, { shape, wavelet: "haar", device: "c" });
  assert.deepEqual([data[0], data[last - 1], data[last], data[last + 1], data[length - 1]], [5, 5, 9, 0, 0]);
  await waveletTransform(data, { shape, wavelet: "haar", device: "c", inverse: true });
  assert.equal(data[length - 1], 9);
  for (let at = 0; at < length - 1; at += 61) assert.equal(data[at], 5);
}
