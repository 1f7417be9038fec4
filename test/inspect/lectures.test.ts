// The classic examples of GPU memory performance, with the figures that are taught for them.
import { inspect, tune } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { product } from "../../examples/gpu/multiply.js";
import { reduction } from "../../examples/gpu/reduce.js";
import { transposition } from "../../examples/gpu/transpose.js";
import { accessTo, kindsOf, textAt } from "../support/inspection.js";
import { needsDevice } from "../support/needs.js";
import { statusesOf } from "../support/problems.js";

needsDevice("emulator");

/** Giving registers keeps the figures the same with and without NVRTC. */
const look = (problem, set, gpu = "a100") => inspect(problem, { set, gpu, registers: 10 });

describe("transposition", () => {
  const problem = transposition(1024);

  test("the naive store takes 32 sectors a request where the load takes 4", { tags: ["slow"] }, async () => {
    const seen = await look(problem, { TILED: 0 });
    expect(accessTo(seen, "in")).toMatchObject({
      kind: "load",
      sectorsPerRequest: 4,
      usedShare: 1,
      requests: 1024 * 32,
    });
    expect(accessTo(seen, "out")).toMatchObject({ kind: "store", sectorsPerRequest: 32, usedShare: 0.125 });
    expect(kindsOf(seen)).toEqual(["uncoalesced"]);
    expect(textAt(seen, seen.findings[0])).toContain("out[(left + x) * side");
    expect(seen.roofline).toMatchObject({ flops: 0, bytes: 8 * 2 ** 20 });
  });

  test.each([
    ["a100", 32],
    ["2.0", 32],
    ["1.3", 16],
    ["1.0", 16],
    ["mi250x", 32],
  ])("on %s a tile has %i-way conflicts, and padding removes them", async (gpu, ways) => {
    const [plain, padded] = await Promise.all([0, 1].map((PAD) => look(problem, { TILED: 1, PAD, DIAGONAL: 1 }, gpu)));
    expect(["store", "load"].map((kind) => accessTo(plain, "tile", kind).bankConflictWays)).toEqual([1, ways]);
    expect(kindsOf(plain)).toEqual(["bank-conflict"]);
    expect(accessTo(padded, "tile", "load").bankConflictWays).toBe(1);
    expect(padded.findings).toEqual([]);
    expect(padded.occupancy.sharedBytes).toBe(32 * 33 * 4);
  });

  test.each([
    [512, 0, 1],
    [1536, 0, 1],
    [2048, 0, 1],
    [2048, 1, undefined],
    [2080, 0, undefined],
  ])("on 1.3 a width of %i with DIAGONAL=%i camps on %s partition", async (side, DIAGONAL, busy) => {
    const seen = await look(transposition(side), { TILED: 1, PAD: 1, DIAGONAL }, "1.3");
    expect(kindsOf(seen)).toEqual(busy ? ["partition-camping"] : []);
    if (busy) expect(accessTo(seen, "out").busyPartitions).toBe(busy);
    expect(accessTo(seen, "in").busyPartitions).toBeGreaterThan(5);
  });

  test("a missing barrier is a race", async () => {
    const seen = await look(problem, { TILED: 1, PAD: 1, BARRIER: 0 });
    expect(kindsOf(seen)).toEqual(["race"]);
    expect(textAt(seen, seen.findings[0])).toContain("= tile[x][y]");
    expect(textAt(seen, seen.findings[0].related)).toContain("tile[y][x] =");
  });

  test("the emulator runs every variant, and those without the barrier go wrong", { tags: ["slow"] }, async () => {
    const { results } = await tune(transposition(100), { device: "emulator", strategy: "exhaustive" });
    expect(results).toHaveLength(30);
    for (const { configuration, status } of results) expect(status).toBe(configuration.BARRIER ? "ok" : "wrong-result");
  });
});

describe("the matrix product", { tags: ["slow"] }, () => {
  test("each step moves less than the last", async () => {
    const steps = [];
    for (const STEP of [1, 2, 3, 4])
      steps.push(await inspect(product(128), { set: { STEP }, gpu: "1.3", registers: 10, groups: 4 }));
    expect(steps.map(({ roofline }) => roofline.flops)).toEqual(Array(4).fill(2 * 128 ** 3));
    expect(steps.map((seen) => kindsOf(seen).includes("uncoalesced"))).toEqual([true, false, false, false]);
    // For each multiply-add: a sector of its own and a 16th of one; a 16th of a sector and a word; 2 words in 16; 1 in 16 and 1 in 64.
    const loaded = steps.map(({ roofline }, step) => (roofline.bytes - 128 * 128 * (step === 0 ? 32 : 4)) / 128 ** 3);
    expect(loaded).toEqual([34, 6, 0.5, 0.3125]);
    expect(steps.map(({ roofline }) => roofline.boundBy).slice(0, 3)).toEqual(["memory", "memory", "on-chip"]);
    // A word that a whole warp reads is broadcast.
    expect(steps.slice(2).map((seen) => accessTo(seen, "left", "load").bankConflictWays)).toEqual([1, 1]);
  });

  test("the emulator gets every step right", async () => {
    expect(statusesOf(await tune(product(64), { device: "emulator" }))).toEqual(Array(4).fill("ok"));
  });
});

describe("the reduction in which the last block finishes", { tags: ["slow"] }, () => {
  test.each([
    [1, ["divergence"]],
    [2, ["bank-conflict"]],
    [3, []],
    [4, []],
  ])("TREE=%i has %j", async (TREE, kinds) => {
    const seen = await look(reduction(5000), { TREE });
    expect([...new Set(kindsOf(seen))]).toEqual(kinds);
    expect(accessTo(seen, "total").requests).toBe(1);
    expect(accessTo(seen, "tickets")).toMatchObject({ atomic: true, kind: "store", requests: 20 });
    if (TREE === 1) expect(textAt(seen, seen.findings[0])).toContain("thread % (2 * step) == 0");
  });

  test("the emulator gets every variant right, launch after launch", { tags: ["slow"] }, async () => {
    expect(statusesOf(await tune(reduction(30_000), { device: "emulator" }))).toEqual(Array(12).fill("ok"));
  });
});
