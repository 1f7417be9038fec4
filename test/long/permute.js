// An array of more than 2 GiB, whose offsets overflow a signed 32-bit integer.
import assert from "node:assert/strict";
import { allocate, planPermute } from "../../dist/ops.js";

const [rows, columns] = [17_011, 16_411];
const [src, dst] = [0, 0].map(() => allocate(Float64Array, rows * columns));
for (let index = 0; index < src.length; index++) src[index] = index;
for (const device of ["c", "js"]) {
  const plan = await planPermute({ shape: [rows, columns], axes: [1, 0], dtype: "float64", device });
  assert.equal(plan.device, device);
  plan.run(src, dst.fill(-1));
  for (let column = 0, at = 0; column < columns; column++) {
    for (let row = 0; row < rows; row++)
      if (dst[at++] !== row * columns + column) assert.fail(`${device}: [${column}, ${row}]`);
  }
}
