import fc from "fast-check";
import {
  type DType,
  InputError,
  planTransposeInPlace,
  type TransposeInPlaceOptions,
  transposeInPlace,
} from "kernelsmith/ops";
import { describe, expect, test } from "vitest";
import { needsDevice } from "../support/needs.js";

const SIZES = { uint8: 1, float16: 2, float32: 4, float64: 8, complex128: 16 };
const DTYPES = Object.keys(SIZES) as DType[];
const MARGIN = 80;

function transposed(bytes: Uint8Array, rows: number, columns: number, size: number): Uint8Array {
  const result = new Uint8Array(rows * columns * size);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      for (let byte = 0; byte < size; byte++) {
        result[(column * rows + row) * size + byte] = bytes[(row * columns + column) * size + byte]!;
      }
    }
  }
  return result;
}

/** Transposes arbitrary bits, NaNs among them, at any offset, and compares all but the room. */
async function check(options: TransposeInPlaceOptions, offset = 0) {
  const { rows, columns, room = 0, dtype, device } = options;
  const size = SIZES[dtype];
  const [start, bytes] = [MARGIN + offset, rows * columns * size];
  const end = start + bytes + room * size;
  const memory = new Uint8Array(end + MARGIN);
  for (let at = 0; at < memory.length; at++) memory[at] = Math.imul(at ^ (at >>> 9), 0x9e3779b1) >>> 24;
  const expected = memory.slice();
  expected.set(transposed(memory.subarray(start), rows, columns, size), start);
  const plan = await planTransposeInPlace(options);
  const pending = plan.run(memory.subarray(start));
  if (device !== "opencl") expect(pending).toBeUndefined();
  await pending;
  if (bytes > 0) expect(plan.device.split(":")[0]).toBe(device);
  expected.set(memory.subarray(start + bytes, end), start + bytes);
  expect(Buffer.compare(memory, expected), JSON.stringify(options)).toBe(0);
  return plan;
}

const side = fc.oneof(fc.integer({ min: 0, max: 20 }), fc.integer({ min: 21, max: 150 }), fc.constantFrom(64, 97, 128));

const METHODS = {
  STAGES: [2, 3, 4],
  ALONG: ["rows", "columns"],
  TILE: [4, 8, 16, 32, 64, 128, 256, 512, 1024, 4096, 16384],
  ACROSS: [4, 16, 32, 64, 128],
  TILES_BY: ["barrier", "cycles"],
  EDGES: ["peel", "pad"],
};

function checkAny(device: string, dtypes: DType[], lists: Record<string, unknown[]>, numRuns: number) {
  const values = Object.entries(lists).map(([name, list]) => [name, fc.constantFrom(...list)]);
  const cases = fc.record({
    rows: side,
    columns: side,
    dtype: fc.constantFrom(...dtypes),
    configuration: fc.record(Object.fromEntries(values)) as fc.Arbitrary<Record<string, string | number>>,
  });
  const property = fc.asyncProperty(
    cases,
    fc.nat(15),
    fc.integer({ min: 1, max: 2000 }),
    async (each, offset, room) => {
      // A square has other parameters.
      if (each.rows === each.columns) return void (await check({ ...each, device, configuration: undefined }, offset));
      await check({ ...each, device, room: each.configuration.EDGES === "pad" ? room : 0 }, offset);
    },
  );
  return fc.assert(property, { seed: 5, numRuns });
}

/** Each is larger than the scratch buffer, so it takes several rounds, and on `c` several threads. */
const LARGE = [
  [701, 863],
  [863, 701],
  [768, 1024],
  [3, 200_003],
  [100_003, 7],
] as const;

async function checkSequences(device: string, rows: number, columns: number, alongs: string[]) {
  for (const STAGES of [2, 3, 4]) {
    for (const ALONG of alongs) {
      for (const EDGES of ["peel", "pad"]) {
        const configuration = { STAGES, ALONG, EDGES, TILE: 32, ACROSS: 16 };
        await check({ rows, columns, dtype: "float32", device, configuration, room: EDGES === "pad" ? 9000 : 0 });
      }
    }
  }
}

describe("in TypeScript", () => {
  test("any small matrix", () => checkAny("js", DTYPES, {}, 100));

  test("large matrices", { tags: ["slow"] }, async () => {
    for (const [rows, columns] of LARGE) await check({ rows, columns, dtype: "float32", device: "js" }, rows % 4);
  });

  test("one call takes the type from the array, and leaves what follows the matrix", async () => {
    const matrix = Float64Array.of(1, 2, 3, 4, 5, 6, 7);
    await transposeInPlace(matrix, { rows: 2, columns: 3 });
    expect([...matrix]).toEqual([1, 4, 2, 5, 3, 6, 7]);
  });

  test("extra memory is at most 2% or 1 MB", async () => {
    const shapes = [
      [3, 50_000_017],
      [50_000_017, 3],
      [6203, 6607],
      [1000, 20_000],
      [997, 1009],
      [2, 2],
      [0, 5],
    ];
    for (const [rows, columns] of shapes as [number, number][]) {
      for (const dtype of DTYPES) {
        const { extraBytes } = await planTransposeInPlace({ rows, columns, dtype, device: "js" });
        expect(extraBytes).toBeLessThanOrEqual(Math.max(1e6, 0.02 * rows * columns * SIZES[dtype]));
      }
    }
  });

  test.each([
    [{ rows: -1, columns: 3 }, /rows must be a whole number/],
    [{ rows: 2, columns: 1.5 }, /columns must be a whole number/],
    [{ rows: 2 }, /columns must be a whole number/],
    [{ rows: 2, columns: 4 }, /matrix is too short/],
    [{ rows: 2, columns: 3, room: 1 }, /with its room, is too short/],
    [{ rows: 2, columns: 3, room: -1 }, /room must be a whole number/],
    [{ rows: 2, colums: 3 }, /Did you mean columns/],
    [{ rows: 2, columns: 3, dtype: "float" }, /dtype cannot be/],
    [{ rows: 1e6, columns: 1e6 }, /past the limit/],
    [{ rows: 2, columns: 3, device: "webgpu" }, /not on webgpu/],
  ])("refuses %j before any byte changes", async (options, message) => {
    const matrix = Float32Array.of(1, 2, 3, 4, 5, 6);
    const error = await transposeInPlace(matrix, options as never).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
    expect([...matrix]).toEqual([1, 2, 3, 4, 5, 6]);
  });
});

describe("on c", () => {
  needsDevice("c");

  test("any small matrix, by any method", { tags: ["slow"] }, () =>
    checkAny(
      "c",
      DTYPES,
      { ...METHODS, BLOCK: [256, 512, 1024, 2048], ROLL: [false, true], STREAM: [false, true] },
      50,
    ),
  );

  test("large matrices", { tags: ["slow"] }, async () => {
    for (const [rows, columns] of LARGE) await check({ rows, columns, dtype: "float32", device: "c" }, 1);
    for (const [rows, columns] of LARGE) {
      await check({ rows, columns, dtype: "float32", device: "c", configuration: { ROLL: true, STREAM: true } }, 2);
    }
    await check({ rows: 211, columns: 97, dtype: "float32", device: "c", configuration: { LANES: 8 } });
    // The flags of all tiles are too many for one round.
    const configuration = { STAGES: 3, TILES_BY: "cycles" };
    await check({ rows: 2903, columns: 2801, dtype: "uint8", device: "c", configuration });
  });

  test("every sequence, with threads", { tags: ["slow"] }, () => checkSequences("c", 541, 499, ["rows", "columns"]));

  test("every size of tile", { tags: ["slow"] }, async () => {
    for (const TILE of METHODS.TILE) {
      await check({ rows: 5, columns: 16_411, dtype: "uint8", device: "c", configuration: { TILE } });
    }
  });

  test("refuses a method that needs more memory than it may have", async () => {
    const options = { rows: 20_011, columns: 20_021, dtype: "uint8", configuration: { TILE: 4 } } as const;
    await expect(planTransposeInPlace(options)).rejects.toThrow(/is not a configuration/);
  });

  test("measures once, and remembers", { tags: ["slow"] }, async () => {
    const options = { rows: 131, columns: 257, dtype: "float32", device: "c", room: 900 } as const;
    const measured = await check({ ...options, effort: "measure" });
    const recalled = await check(options);
    expect([measured.origin, recalled.origin]).toEqual(["measured", "measured"]);
    expect(recalled.configuration).toEqual(measured.configuration);
  });
});

describe("on opencl", { tags: ["slow"] }, () => {
  needsDevice("opencl");

  test("any small matrix, by any method", { tags: ["slow"] }, () => checkAny("opencl", ["float32"], METHODS, 6));

  test("large matrices", async () => {
    for (const [rows, columns] of LARGE.slice(1, 2))
      await check({ rows, columns, dtype: "float32", device: "opencl" }, 1);
  });

  test("every sequence", () => checkSequences("opencl", 131, 97, ["columns"]));

  test("other elements and groups", async () => {
    const configuration = { STAGES: 4, TILE: 16, ACROSS: 16, GROUP_SIZE: 32, ITEMS: 1 };
    await check({ rows: 67, columns: 101, dtype: "uint8", device: "opencl", configuration });
  });
});
