import { execFileSync } from "node:child_process";
import { join } from "node:path";
import fc from "fast-check";
import {
  convertLayout,
  convertLayoutInPlace,
  InputError,
  offsetIn,
  planConvertLayout,
  planConvertLayoutInPlace,
  structureOf,
} from "kernelsmith/ops";
import { describe, expect, test } from "vitest";
import { needsCommand, needsDevice } from "../support/needs.js";

const GUARD = 0xa5;
const MIXED = ["float64", "uint8", "float32", "int16", "complex128"];
const floats = (length) => Array(length).fill("float32");
const same = (a, b) => Buffer.compare(a, b) === 0;

function noise(length) {
  const words = new Int32Array(Math.ceil(length / 4));
  for (let index = 0; index < words.length; index++) words[index] = Math.imul(index + 1, 0x85ebca6b) ^ (index >>> 5);
  return new Uint8Array(words.buffer, 0, length);
}

/** Writes out tile after tile, and column after column. */
function laidOut(layout, aos, { count, fields, packed }) {
  const { bytes, columns } = structureOf({ fields, packed });
  const tile = layout === "aos" ? 1 : layout === "soa" ? count : layout.tile;
  const result = new Uint8Array(aos.length);
  let at = 0;
  for (let first = 0; first < count; first += tile) {
    const end = Math.min(count, first + tile);
    for (const { offset, size } of columns) {
      for (let record = first; record < end; record++) {
        for (let byte = 0; byte < size; byte++) result[at++] = aos[record * bytes + offset + byte];
      }
    }
  }
  return result;
}

function guarded(content, offset) {
  const whole = new Uint8Array(offset + content.length + 64).fill(GUARD);
  whole.set(content, offset);
  return whole;
}

/** Converts views at `offset`, and compares their whole buffers with what is expected. */
async function check(inPlace, options, offset = 0) {
  const plan = await (inPlace ? planConvertLayoutInPlace : planConvertLayout)(options);
  const aos = noise(plan.bytes);
  const before = laidOut(options.from, aos, options);
  const src = guarded(before, offset);
  const dst = inPlace ? src : guarded(new Uint8Array(plan.bytes), offset);
  const running = plan.run(src.subarray(offset), dst.subarray(offset));
  if (options.device !== "opencl") expect(running).toBeUndefined();
  await running;
  if (options.count > 0) expect(plan.device.split(":")[0]).toBe(options.device);
  const label = JSON.stringify({ inPlace, offset, ...options });
  expect(same(dst, guarded(laidOut(options.to, aos, options), offset)), label).toBe(true);
  if (!inPlace) expect(same(src, guarded(before, offset)), label).toBe(true);
  return plan;
}

/** Structures whose narrowest field has this size, which is all that a shared build depends on. */
const fieldsFrom = (size) =>
  fc
    .array(fc.constantFrom(...[1, 2, 4, 8, 16].filter((other) => other >= size)), { maxLength: 9 })
    .map((others) => [...others, size]);
const tiles = (min, max) => fc.integer({ min, max }).map((tile) => ({ tile }));
const anyLayout = fc.oneof(fc.constantFrom("aos", "soa"), tiles(1, 70), tiles(1, 6000));
/** Without the short powers of two, each of which is a build of its own on c. */
const sharedLayout = fc.oneof(
  fc.constantFrom("aos", "soa"),
  fc.constantFrom(3, 33, 64, 100, 128, 1024, 4096).map((tile) => ({ tile })),
  tiles(33, 6000),
);
const anyCount = fc.oneof(fc.nat(200), fc.integer({ min: 2000, max: 12000 }), fc.constantFrom(8192, 10007));

function holds(inPlace, numRuns, options) {
  const all = fc.record({ count: anyCount, packed: fc.boolean(), ...options });
  const property = fc.asyncProperty(all, fc.nat(9), async (each, offset) => void (await check(inPlace, each, offset)));
  return fc.assert(property, { seed: 3, numRuns, endOnFailure: true });
}

describe("structures", () => {
  test("offsetIn finds every field in every layout, aligned", () => {
    const records = fc.record({ count: fc.integer({ min: 1, max: 40 }), fields: fieldsFrom(1), packed: fc.boolean() });
    const property = fc.property(records, anyLayout, (each, layout) => {
      const { bytes, fields } = structureOf({ fields: each.fields, packed: each.packed });
      const aos = noise(each.count * bytes);
      const data = laidOut(layout, aos, each);
      return fields.every(({ offset, size }, field) =>
        Array.from({ length: each.count }).every((_, record) => {
          const [found, start] = [offsetIn(layout, each, record, field), record * bytes + offset];
          const isAligned = each.packed || found % size === 0;
          return isAligned && same(data.subarray(found, found + size), aos.subarray(start, start + size));
        }),
      );
    });
    fc.assert(property, { seed: 3, numRuns: 40 });
  });

  describe("beside a compiler", () => {
    needsCommand("cc");

    test("padding is that of C", () => {
      const types = { uint8: "char", int16: "short", float64: "double", complex64: "float _Complex" };
      const fields = ["uint8", "complex64", "uint8", "int16", "uint8", "float64", "uint8"];
      const structure = structureOf({ fields });
      const source = [
        `struct s { ${fields.map((field, index) => `${types[field]} f${index};`).join(" ")} };`,
        `_Static_assert(sizeof(struct s) == ${structure.bytes}, "size");`,
        ...structure.fields.map(
          ({ offset }, at) => `_Static_assert(__builtin_offsetof(struct s, f${at}) == ${offset}, "");`,
        ),
      ];
      execFileSync("cc", ["-fsyntax-only", "-xc", "-"], { input: source.join("\n") });
    });
  });
});

describe("js", () => {
  test.each([false, true])("matches the reference (in place: %s)", (inPlace) => {
    const fields = fc.constantFrom(1, 2, 4, 8, 16).chain(fieldsFrom);
    return holds(inPlace, 80, { device: fc.constant("js"), fields, from: anyLayout, to: anyLayout });
  });

  test("one call converts there, and one back", async () => {
    const [src, dst] = [Float32Array.of(1, 2, 3, 4, 5, 6), new Float32Array(6)];
    await convertLayout(src, dst, { count: 3, fields: floats(2), from: "aos", to: { tile: 2 } });
    expect([...dst]).toEqual([1, 3, 2, 4, 5, 6]);
    await convertLayoutInPlace(dst, { count: 3, fields: floats(2), from: { tile: 2 }, to: "soa" });
    expect([...dst]).toEqual([1, 3, 5, 2, 4, 6]);
  });
});

describe("c", () => {
  needsDevice("c");

  const checkWords = (size, width, inPlace) => {
    const configuration = fc.record({
      SPECIALISED: fc.constant(false),
      VECTOR_BYTES: fc.constant(width),
      CHUNK_BYTES: fc.constantFrom(1024, 4096, 16384, 65536, 262144),
      AHEAD: fc.constantFrom(2048, 4096, 8192, 16384, 32768),
      ...(inPlace ? { STAGE_BYTES: fc.constantFrom(16384, 65536, 131072, 262144) } : { STREAM: fc.boolean() }),
    });
    const count = anyCount.filter((each) => each > 32);
    const layouts = { from: sharedLayout, to: sharedLayout };
    return holds(inPlace, 40, { device: fc.constant("c"), count, fields: fieldsFrom(size), ...layouts, configuration });
  };
  const title = "matches the reference with words of %i bytes and vectors of %i (in place: %s)";
  test.each([
    [2, 16, false],
    [8, 32, true],
  ])(title, checkWords);
  test.each([
    [1, 64, true],
    [4, 64, false],
  ])(title, { tags: ["slow"] }, checkWords);

  test.each([
    ["mixed fields", MIXED, [{ tile: 8 }]],
    ["19 floats", floats(19), [{ tile: 16 }, { tile: 50 }, "soa"]],
    ["the widest record", Array(256).fill(16), ["soa"]],
  ])("converts %s to and from AoS as estimated", async (_, fields, layouts) => {
    const options = { device: "c", count: fields.length > 19 ? 307 : 10007, fields };
    for (const layout of layouts) {
      await check(true, { ...options, from: "aos", to: layout }, 1);
      await check(true, { ...options, from: layout, to: "aos" }, 4);
    }
  });

  test("measures, and remembers", { tags: ["slow"] }, async () => {
    const home = join(process.env.KERNELSMITH_TEST_ROOT!, "measured");
    const options = { device: "c", home, count: 5003, fields: Array(65).fill(8), from: "soa", to: { tile: 64 } };
    const measured = await check(false, { ...options, effort: "measure" });
    const again = await planConvertLayout(options);
    expect([measured.origin, again.origin]).toEqual(["measured", "measured"]);
    expect(again.configuration).toEqual(measured.configuration);
  });
});

describe("opencl", { tags: ["slow"] }, () => {
  needsDevice("opencl");
  const device = fc.constant("opencl");

  // PoCL compiles a kernel again for each size of group, so every case keeps to one.
  test("matches the reference in place", () => {
    const configuration = fc.constant({ STAGE_BYTES: 8192, GROUP_SIZE: 32, UNIT_GROUP_SIZE: 64 });
    return holds(true, 12, { device, fields: fieldsFrom(1), from: sharedLayout, to: anyLayout, configuration });
  });

  test("matches the reference out of place", () =>
    holds(false, 8, { device, fields: fieldsFrom(4), from: anyLayout, to: sharedLayout }));

  test("stages wide records in global memory", async () => {
    const configuration = { STAGE_BYTES: 32768, GROUP_SIZE: 128 };
    const options = { device: "opencl", count: 401, fields: Array(200).fill(16), configuration };
    await check(true, { ...options, from: "aos", to: { tile: 4 } });
  });
});

describe("bad input", () => {
  const good = { count: 4, fields: floats(2), from: "aos", to: "soa" };

  test.each([
    [{ count: -1 }, /count must be a whole number/],
    [{ count: 2 ** 30 }, /4 GiB/],
    [{ fields: [] }, /fields must be a list/],
    [{ fields: [4, 3] }, /fields\[1\].*1, 2, 4, 8 or 16/],
    [{ fields: ["flaot32"] }, /float32/],
    [{ fields: floats(1025) }, /limit of 4096/],
    [{ packed: 1 }, /true or false/],
    [{ from: "asta" }, /from must be "aos", "soa" or a tile/],
    [{ to: undefined }, /to must be/],
    [{ to: { tile: 0 } }, /to.tile must be/],
    [{ to: { tiles: 4 } }, /unknown key, tiles/],
    [{ feilds: [4] }, /unknown key, feilds/],
    [{ count: 5 }, /too short/],
  ])("case %# is refused before any byte changes", async (change, message) => {
    const data = noise(32);
    for (const call of [
      () => convertLayoutInPlace(data, { ...good, ...change }),
      () => convertLayout(new Uint8Array(64), data, { ...good, ...change }),
    ]) {
      await expect(call()).rejects.toThrow(InputError);
      await expect(call()).rejects.toThrow(message);
    }
    expect(data).toEqual(noise(32));
  });

  test("overlapping arrays and indices out of range are refused", async () => {
    const data = noise(60);
    await expect(convertLayout(data, data.subarray(28), good)).rejects.toThrow(/overlap/);
    expect(() => offsetIn("soa", good, 4, 0)).toThrow(/record must be/);
    expect(() => offsetIn("soa", good, 0, 2)).toThrow(/field must be/);
  });
});
