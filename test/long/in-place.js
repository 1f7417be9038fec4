// Transposes a matrix of over 2 GiB, with prime sides, there and back.
import { planTransposeInPlace } from "../../dist/ops.js";

const [rows, columns] = [46_399, 46_411];
const matrix = new Uint8Array(rows * columns + 1);
const pattern = Uint8Array.from({ length: 2 * columns }, (_, index) => Math.imul(index * index, 0x9e3779b1) >>> 24);
const rowAt = (row) => pattern.subarray((row * 7) % columns, ((row * 7) % columns) + columns);
for (let row = 0; row < rows; row++) matrix.set(rowAt(row), row * columns);
matrix[rows * columns] = 99;

function fail(message) {
  console.error(message);
  process.exit(1);
}

async function transpose(shape) {
  const plan = await planTransposeInPlace({ ...shape, dtype: "uint8", device: "c" });
  if (plan.device !== "c") fail("It did not run on c.");
  plan.run(matrix);
}

await transpose({ rows, columns });
const sampled = Array.from({ length: 200 }, (_, index) => Math.round((index * (columns - 1)) / 199));
for (const column of sampled) {
  for (let row = 0; row < rows; row++) {
    if (matrix[column * rows + row] !== pattern[((row * 7) % columns) + column]) fail(`Wrong at ${row}, ${column}.`);
  }
}
await transpose({ rows: columns, columns: rows });
for (let row = 0; row < rows; row++) {
  const found = matrix.subarray(row * columns, (row + 1) * columns);
  if (Buffer.compare(found, rowAt(row)) !== 0) fail(`Row ${row} did not come back.`);
}
if (matrix[rows * columns] !== 99) fail("It wrote past the matrix.");
