import { execFileSync } from "node:child_process";
import { join } from "node:path";
import fc from "fast-check";
import { defineProblem, input, output, tune } from "kernelsmith";
import { allocate, blockOrder, InputError, planSwapAxesInPlace, swapAxesInPlace } from "kernelsmith/ops";
import { describe, expect, test } from "vitest";
import { inProject, needsDevice } from "../support/needs.js";

const ORDERS = ["row", "diagonal", "banded", "triangular", "triangular-reversed", "triangular-banded"] as const;
const BANDS = [1, 2, 4, 8, 16, 32];
const DTYPES = { 1: "uint8", 2: "float16", 4: "float32", 8: "float64", 16: "complex128" };
const SWAPS = [
  [1, 0, 2],
  [0, 2, 1],
  [2, 1, 0],
];
const range = (length: number): number[] => Array.from({ length }, (_, index) => index);
const isTriangular = (order: string): boolean => order.startsWith("triangular");

/** An order's blocks, by sorting them on what defines it. */
function listed({ order, rows, columns, band, mainDiagonal }) {
  const keyOf = ({ x, y }) => {
    if (order.endsWith("banded")) return [Math.floor(x / band), y, x];
    if (order === "diagonal") return [(((x - y) % columns) + columns) % columns, y, 0];
    return [y, order.endsWith("reversed") ? -x : x, 0];
  };
  const rank = (block) => keyOf(block).reduce((sum, part) => 1000 * sum + part);
  return range(rows)
    .flatMap((y) => range(columns).map((x) => ({ x, y })))
    .filter(({ x, y }) => !isTriangular(order) || x < y || (x === y && mainDiagonal))
    .sort((a, b) => rank(a) - rank(b));
}

/** Grids of up to 2^53 blocks, each with blocks at the ends of rows and bands, where a rounded root goes wrong. */
const probes = ORDERS.flatMap((order, scheme) =>
  [1, 7, 100, 4609, 2 ** 16 + 1, 2 ** 24 + 3, isTriangular(order) ? 2 ** 27 - 1 : 94_906_000].flatMap((rows) =>
    [1, 7, 2 ** 20].flatMap((band) => {
      const columns = isTriangular(order) ? rows : rows + 5;
      const grid = blockOrder({ order, rows, columns, band });
      const ys = [0, rows - 1, ...fc.sample(fc.nat(rows - 1), { seed: rows, numRuns: 4 })];
      const corners = ys.flatMap((y) => [0, y - (y % band), y].map((x) => ({ x, y })));
      const indices = corners.flatMap((corner) => [-1, 0, 1].map((step) => grid.indexOf(corner) + step));
      return indices
        .filter((index) => index >= 0 && index < grid.count)
        .map((index) => ({ grid, index, question: [scheme, columns, rows, band, index] }));
    }),
  ),
);
const answers = probes.map(({ grid, index }) => [grid.blockAt(index).x, grid.blockAt(index).y, index, grid.count]);
const ANSWER = `
  const block_order order = {(unsigned)q[0], (unsigned)q[1], (unsigned)q[2], (unsigned)q[3]};
  const block_place place = block_at(order, q[4]);
  a[0] = place.x, a[1] = place.y, a[2] = block_index(order, place), a[3] = block_count(order);`;
const HEADER = `#include "${inProject("dist/ops/square/block-order.h")}"`;

describe("blockOrder", () => {
  test("numbers small grids as each order is defined, both ways", () => {
    const grids = fc.record({
      order: fc.constantFrom(...ORDERS),
      rows: fc.nat(14),
      columns: fc.nat(14),
      band: fc.integer({ min: 1, max: 16 }),
      mainDiagonal: fc.boolean(),
    });
    const property = fc.property(grids, (given) => {
      const options = { ...given, ...(isTriangular(given.order) ? { columns: given.rows } : { mainDiagonal: true }) };
      const [order, blocks] = [blockOrder(options), listed(options)];
      expect([...order]).toEqual(blocks);
      expect(blocks.map(order.indexOf)).toEqual(range(order.count));
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test("is exact up to 2^53 blocks", () => {
    expect(probes.filter(({ grid, index }) => grid.indexOf(grid.blockAt(index)) !== index)).toEqual([]);
    const y = 2 ** 27 - 2;
    const first = Number((BigInt(y) * BigInt(y + 1)) / 2n);
    const order = blockOrder({ order: "triangular", rows: y + 1 });
    expect(order.blockAt(first)).toEqual({ x: 0, y });
    expect(order.blockAt(first - 1)).toEqual({ x: y - 1, y: y - 1 });
  });

  test("refuses what it cannot number", () => {
    const order = blockOrder({ order: "triangular", rows: 4, mainDiagonal: false });
    expect(() => order.blockAt(6)).toThrow(/from 0 to 5, not 6/);
    expect(() => order.indexOf({ x: 2, y: 2 })).toThrow(InputError);
    expect(() => blockOrder({ order: "diagonl" as never, rows: 4 })).toThrow(/Did you mean diagonal/);
    expect(() => blockOrder({ order: "triangular", rows: 4, columns: 5 })).toThrow(/needs a square/);
    expect(() => blockOrder({ order: "banded", rows: 4, band: 0 })).toThrow(/band must be/);
    expect(() => blockOrder({ order: "row", rows: 2 ** 27 })).toThrow(/too many/);
  });
});

describe("block-order.h in C", () => {
  needsDevice("c");
  test("agrees with the TypeScript, and goes on to sides of 2^31", () => {
    const program = join(process.env.KERNELSMITH_TEST_ROOT!, "orders");
    const source = `#include <stdio.h>\n${HEADER}
      int main(void) {
        for (order_index q[5], a[4]; scanf("%llu %llu %llu %llu %llu", q, q + 1, q + 2, q + 3, q + 4) == 5;) {
          ${ANSWER} printf("%llu,%llu,%llu,%llu\\n", a[0], a[1], a[2], a[3]);
        }
      }`;
    execFileSync("cc", ["-x", "c", "-", "-lm", "-o", program], { input: source });
    const ask = (questions) => String(execFileSync(program, { input: questions.flat().join(" ") })).trim();
    expect(ask(probes.map(({ question }) => question))).toBe(answers.join("\n"));
    const side = 2n ** 31n;
    const count = (side * (side + 1n)) / 2n;
    expect(ask([3, side, side, 1, count - side])).toBe(`0,${side - 1n},${count - side},${count}`);
    expect(ask([5, side, side, 1, side - 1n])).toBe(`0,${side - 1n},${side - 1n},${count}`);
  });
});

describe("block-order.h in OpenCL", { tags: ["slow"] }, () => {
  needsDevice("opencl");
  test("agrees with the TypeScript", async () => {
    const source = `${HEADER}
      kernel void answer(global ulong *a, global const ulong *q) {
        a += 4 * get_global_id(0), q += 5 * get_global_id(0); ${ANSWER}
      }`;
    const questions = probes.flatMap(({ question }) => question);
    const problem = defineProblem({
      kernel: { source, language: "opencl", entry: "answer" },
      parameters: { WG: [1] },
      launch: (p) => ({ threads: probes.length, group: p.WG }),
      args: { a: output(BigUint64Array, 4 * probes.length), q: input(BigUint64Array.from(questions, BigInt)) },
      reference: { a: BigUint64Array.from(answers.flat(), BigInt) },
    });
    expect((await tune(problem)).results.map(({ status }) => status)).toEqual(["ok"]);
  });
});

/** Runs a plan on a view `offset` bytes into a line, and compares the whole buffer with what plain loops give. */
async function check(device, { side, third, axes, size, offset }, planning = {}) {
  const shape = axes.map((axis, place) => (axis === place ? third : side));
  const [start, bytes] = [64 + offset, side * side * third * size];
  const whole = allocate(Uint8Array, start + bytes + 64);
  for (let index = 0; index < whole.length; index++) whole[index] = Math.imul(index, index + 0x9e3779b1) >>> 13;
  const expected = whole.slice();
  const [a, b, c] = axes.map((axis) => [shape[1] * shape[2], shape[2], 1][axis] * size);
  for (let i = 0, to = start; i < shape[0]; i++)
    for (let j = 0; j < shape[1]; j++)
      for (let k = 0; k < shape[2]; k++)
        for (let byte = 0; byte < size; byte++) expected[to++] = whole[start + i * a + j * b + k * c + byte];
  const plan = await planSwapAxesInPlace({ shape, axes, dtype: DTYPES[size], device, ...planning });
  expect(plan.device.split(":")[0]).toBe(bytes === 0 ? "js" : device);
  const running = plan.run(whole.subarray(start));
  if (device === "opencl") await running;
  expect(Buffer.compare(whole, expected), JSON.stringify([shape, axes, size, plan.configuration])).toBe(0);
  return plan;
}

const orders = fc
  .record({ ORDER: fc.constantFrom(...ORDERS), BAND: fc.constantFrom(...BANDS) })
  .map(({ ORDER, BAND }) => (ORDER.endsWith("banded") ? { ORDER, BAND } : { ORDER }));

/** Checks random shapes and orders. Each field of `arrays` and `parameters` is a list of values to draw from. */
function checkMany(device, numRuns, arrays, parameters?) {
  const drawn = (lists: Record<string, unknown[]>) =>
    fc.record(Object.fromEntries(Object.entries(lists).map(([name, values]) => [name, fc.constantFrom(...values)])));
  const cases = drawn({ side: range(150).slice(8), third: [1, 2, 3, 7], offset: range(64), ...arrays });
  const property = fc.asyncProperty(cases, orders, drawn(parameters ?? {}), async (array: never, order, others) => {
    await check(device, array, parameters && { configuration: { ...order, ...others } });
  });
  return fc.assert(property, { seed: 2, numRuns, endOnFailure: true });
}

const SQUARES = SWAPS.slice(1);
const RUNS = SWAPS.slice(0, 1);

describe("swapping axes in TypeScript", () => {
  test("matches plain loops", async () => {
    await checkMany("js", 60, { axes: SWAPS, size: [1, 2, 4, 8, 16] });
    await checkMany("js", 60, { axes: SWAPS, size: [1, 4], side: [0, 1, 2, 3], third: [0, 1, 5] });
  });

  test("takes the dtype from the array, and keeps the payloads of NaNs", async () => {
    const bits = Uint32Array.of(0x7f800001, 0x7fa00002, 0xffc00003, 0x7f800004, 9);
    await swapAxesInPlace(new Float32Array(bits.buffer), { shape: [2, 2], axes: [-1, 0] });
    await swapAxesInPlace(bits, { shape: [1, 5], axes: [0, 1] });
    expect([...bits]).toEqual([0x7f800001, 0xffc00003, 0x7fa00002, 0x7f800004, 9]);
  });

  test.each([
    [{ shape: [4], axes: [0] }, /2 or 3 extents/],
    [{ shape: [2, 3], axes: [1, 0] }, /one extent, and have 2 and 3/],
    [{ shape: [2, 2, 2], axes: [1, 2, 0] }, /moves three axes/],
    [{ shape: [2, 2], axes: [1, 1] }, /repeats axis 1/],
    [{ shape: [2, 2] }, /axes must list/],
    [{ shape: [-2, -2], axes: [1, 0] }, /shape\[0\] must be a whole number/],
    [{ shape: [3, 3], axes: [1, 0] }, /too short/],
    [{ shape: [2, 2], axes: [1, 0], dtype: "float" }, /dtype cannot be/],
    [{ shape: [2, 2], axis: [1, 0] }, /Did you mean axes/],
    [{ shape: [2, 2], axes: [1, 0], device: "webgpu" }, /not on webgpu/],
  ])("refuses %j before a byte changes", async (options, message) => {
    const array = Float32Array.from(range(8));
    const error = await swapAxesInPlace(array, options as never).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
    expect([...array]).toEqual(range(8));
  });
});

describe("swapping axes on c", () => {
  needsDevice("c");
  const tiles = { TILE: [8, 16, 32, 64, 128, 256], PREFETCH: [false, true] };

  const checkElements = async (size, LANES, STAGED) => {
    const parameters = { ...tiles, LANES: [LANES], STAGED: [STAGED] };
    await checkMany("c", 16, { axes: SQUARES, size: [size] }, parameters);
    await checkMany("c", 6, { axes: SQUARES, size: [size], side: [1, 3, 7, 16, 17], third: [1, 301] }, parameters);
    // Large enough for threads, and for the tiles to be shifted onto lines.
    const large = { axes: SQUARES, size: [size], side: [size > 2 ? 512 : 1280], third: [size === 4 ? 2 : 1] };
    await checkMany("c", 1, { ...large, offset: [16] }, parameters);
  };
  const title = "moves elements of %i bytes, %i to a vector";
  test.each([
    [4, 16, false],
    [8, 8, true],
  ])(title, checkElements);
  test.each([
    [1, 16, true],
    [2, 4, false],
    [16, 1, false],
  ])(title, { tags: ["slow"] }, checkElements);

  test("moves cells of odd sizes, and long runs", async () => {
    await checkMany("c", 12, { axes: RUNS, size: [1], third: [3] }, tiles);
    const runs = { TILE: [1, 2, 4, 8, 16, 32], PREFETCH: [false, true] };
    await checkMany("c", 30, { axes: RUNS, size: [1, 4], side: range(40).slice(2), third: [65, 127, 128] }, runs);
    await check("c", { axes: RUNS[0], size: 1, side: 4, third: 140_001, offset: 3 });
  });

  test("measures, and remembers what it chose", async () => {
    const array = { axes: RUNS[0], size: 4, side: 40, third: 33, offset: 0 };
    const measured = await check("c", array, { effort: "measure" });
    expect(await check("c", array)).toMatchObject({ origin: "measured", configuration: measured.configuration });
  });
});

describe("swapping axes on opencl", { tags: ["slow"] }, () => {
  needsDevice("opencl");

  test.each([
    [1, 64, 1, 1, 0],
    [16, 16, 8, 4, 1],
  ])("moves elements of %i bytes in tiles of %i", (size, TILE, COLUMNS, ROWS, PAD) =>
    checkMany(
      "opencl",
      10,
      { axes: SQUARES, size: [size] },
      { TILE: [TILE], COLUMNS: [COLUMNS], ROWS: [ROWS], PAD: [PAD] },
    ),
  );

  test("moves runs, and tiny squares", async () => {
    const parameters = { TILE: [2, 4, 8, 16], WG: [32] };
    await checkMany("opencl", 8, { axes: RUNS, size: [2], side: [2, 9, 37], third: [3, 65] }, parameters);
    await checkMany("opencl", 8, { axes: SQUARES, size: [2], side: [1, 2, 3, 7], third: [1, 2500] }, parameters);
  });
});
