import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, truncateSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { setFloat16 } from "@petamoriken/float16";
import fc from "fast-check";
import { InputError, openMrc, readMrc, writeMrc, writeMrcStack } from "kernelsmith/cryoem";
import { describe, expect, test } from "vitest";
import { folderWith } from "../support/files.js";
import { needsPython, python } from "../support/needs.js";

const MODES = { 0: [1, "setInt8"], 1: [2, "setInt16"], 2: [4, "setFloat32"], 6: [2, "setUint16"], 12: [2] };
const valueAt = (z, y, x) => 25 * z + 5 * y + x;
const expected = ([depth, rows, columns]) =>
  Float32Array.from({ length: depth * rows * columns }, (_, at) =>
    valueAt(Math.floor(at / (rows * columns)), Math.floor(at / columns) % rows, at % columns),
  );

/** `order` says which of x, y and z, from 1, the columns, rows and sections run along. `words` overwrite the header's. */
function mrcBytes({
  shape = [2, 3, 4],
  mode = 2,
  little = true,
  order = [1, 2, 3],
  extended = 0,
  stamp = true,
  words = {},
}) {
  const extents = order.map((axis) => shape[3 - axis]);
  const [size, setter] = MODES[mode];
  const view = new DataView(new ArrayBuffer(1024 + extended + size * extents[0] * extents[1] * extents[2]));
  const header = {
    ...[...extents, mode],
    7: shape[2],
    16: order[0],
    17: order[1],
    18: order[2],
    23: extended,
    ...words,
  };
  for (const [index, value] of Object.entries(header)) view.setInt32(4 * index, value, little);
  view.setFloat32(40, 1.25 * shape[2], little);
  if (stamp) view.setUint16(212, little ? 0x4444 : 0x1111);
  for (let at = 0; at < extents[0] * extents[1] * extents[2]; at++) {
    const stored = [
      at % extents[0],
      Math.floor(at / extents[0]) % extents[1],
      Math.floor(at / extents[0] / extents[1]),
    ];
    const write = [
      1024 + extended + size * at,
      valueAt(...[3, 2, 1].map((axis) => stored[order.indexOf(axis)])),
      little,
    ];
    if (setter) view[setter](...write);
    else setFloat16(view, ...write);
  }
  return new Uint8Array(view.buffer);
}

const fileOf = (bytes) => folderWith({ "a map.mrc": bytes })("a map.mrc");

test("every mode, byte order, axis order and extended header gives the same values", () => {
  const side = fc.integer({ min: 1, max: 5 });
  const layouts = fc.record({
    ...{
      shape: fc.tuple(side, side, side),
      mode: fc.constantFrom(0, 1, 2, 6, 12),
      little: fc.boolean(),
      stamp: fc.boolean(),
    },
    ...{
      order: fc.shuffledSubarray([1, 2, 3], { minLength: 3 }),
      extended: fc.constantFrom(0, 3, 1024),
      gzip: fc.boolean(),
    },
  });
  const check = ({ gzip, ...layout }) => {
    const path = fileOf(gzip ? gzipSync(mrcBytes(layout)) : mrcBytes(layout));
    const [{ shape }, data] = [layout, expected(layout.shape)];
    expect(readMrc(path)).toEqual({ shape, data, pixelSize: 1.25 });
    expect(openMrc(path).read(shape[0] - 1, 1)).toEqual(data.slice(-shape[1] * shape[2]));
  };
  fc.assert(fc.property(layouts, check), { seed: 1, numRuns: 150 });
});

test("bytes have a sign, unless IMOD says that they have none", () => {
  const withTopBit = (words) => fileOf(mrcBytes({ mode: 0, shape: [1, 1, 1], words }).fill(200, 1024));
  const imod = { 38: 1146047817 };
  expect([{}, imod, { ...imod, 39: 1 }].map((words) => readMrc(withTopBit(words)).data[0])).toEqual([-56, 200, -56]);
});

test.each([
  ["cut short: its header says 2 sections of 4 x 3, and it holds 1", mrcBytes({}).subarray(0, -1)],
  ["cut short: its header says 65000 sections", mrcBytes({ words: { 0: 65_000, 1: 65_000, 2: 65_000 } })],
  ["an MRC header alone takes 1024", new Uint8Array(10)],
  ["complex (mode 4)", mrcBytes({ words: { 3: 4 } })],
  ["not an MRC file", Buffer.from("text ".repeat(300))],
  ["TIFF", Buffer.from("II*\0".padEnd(2000))],
  ["axis order is 1, 1, 3", mrcBytes({ words: { 17: 1 } })],
])("refuses: %s", (message, bytes) => {
  const path = fileOf(bytes);
  expect(() => openMrc(path)).toThrow(message);
  expect(() => openMrc(path)).toThrow(path);
});

test("a damaged header is read or refused, and nothing else", () => {
  const damage = fc.array(fc.tuple(fc.nat(99), fc.nat(255)), { minLength: 1, maxLength: 4 });
  const check = (changes) => {
    const bytes = mrcBytes({});
    for (const [at, value] of changes) bytes[at] = value;
    try {
      const { data, shape } = readMrc(fileOf(bytes));
      expect(data.length).toBe(shape[0] * shape[1] * shape[2]);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
  };
  fc.assert(fc.property(damage, check), { seed: 2, numRuns: 150 });
});

test("a stack that exceeds memory is read a section at a time", () => {
  const path = fileOf(mrcBytes({ shape: [1, 1, 1], words: { 0: 1024, 1: 1024, 2: 20_000 } }));
  truncateSync(path, 1024 + 4 * 2 ** 20 * 20_000);
  expect(openMrc(path).read(19_999, 1).length).toBe(2 ** 20);
  expect(() => readMrc(path)).toThrow("past the limit");
  expect(() => openMrc(path).read(20_000, 1)).toThrow("has 20000 sections");
});

test("a stack that fails half way leaves the old file", async () => {
  const at = folderWith({ "stack.mrcs": "old" });
  function* batches() {
    yield new Float32Array(4);
    throw new Error("no more");
  }
  await expect(writeMrcStack(at("stack.mrcs"), { shape: [2, 2] }, batches())).rejects.toThrow("no more");
  expect([readdirSync(at()), readFileSync(at("stack.mrcs"), "utf8")]).toEqual([["stack.mrcs"], "old"]);
  expect(() => writeMrc(at("new.mrc"), { data: new Float32Array(8), shape: [3, 2, 2] })).toThrow(
    "do not have the shape",
  );
  expect(existsSync(at("new.mrc"))).toBe(false);
});

describe("beside mrcfile", { tags: ["slow"] }, () => {
  needsPython();
  const run = (cwd, script) =>
    execFileSync(python, ["-c", `import mrcfile, numpy, io\n${script}`], { cwd, encoding: "utf8" });

  test("what we write is valid, and of the right kind", async () => {
    const [at, data] = [folderWith(), expected([2, 3, 4]).map((value) => value + 1e4)];
    for (const name of ["map.mrc", "map.mrc.gz", "stack.mrcs"])
      writeMrc(at(name), { data, shape: [2, 3, 4], pixelSize: 1.5 });
    writeMrc(at("image.mrc"), { data, shape: [1, 6, 4], pixelSize: 1.5 });
    await writeMrcStack(at("streamed.mrcs"), { shape: [2, 3, 4], pixelSize: 1.5 }, [
      data.subarray(0, 12),
      data.subarray(12),
    ]);
    const script = `for name in "map.mrc map.mrc.gz stack.mrcs image.mrc streamed.mrcs".split():
      with mrcfile.open(name) as f: print(mrcfile.validate(name, io.StringIO()), f.is_volume(), f.voxel_size.x, f.data.flat[-1])`;
    expect(run(at(), script).trim().split("\n")).toEqual(
      ["True", "True", "False", "False", "False"].map((isVolume) => `True ${isVolume} 1.5 10038.0`),
    );
  });

  test("what it writes is read", () => {
    const [at, types] = [folderWith(), ["i1", "<i2", ">i2", "<f4", ">f4", "<u2", ">u2", "<f2", ">f2"]];
    run(
      at(),
      `z, y, x = numpy.mgrid[:2, :3, :4]
for index, kind in enumerate(${JSON.stringify(types)}):
  with mrcfile.new(f"{index}.mrc") as f:
    f.set_data((25 * z + 5 * y + x).astype(kind)); f.set_extended_header(numpy.ones(7, "V4")); f.voxel_size = 1.25`,
    );
    for (const index of types.keys())
      expect(readMrc(at(`${index}.mrc`))).toEqual({ shape: [2, 3, 4], data: expected([2, 3, 4]), pixelSize: 1.25 });
  });
});
