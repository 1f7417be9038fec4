import { readFileSync, writeFileSync } from "node:fs";
import { fscOf, readMrc, readStar, reconstruct, writeMrc, writeParticlePhantom, writeStar } from "kernelsmith/cryoem";
import { describe, expect, test } from "vitest";
import { cloudOf, largestGap, leastCorrelation } from "../support/cryoem.js";
import { folderWith } from "../support/files.js";
import { needsDevice } from "../support/needs.js";

async function phantom(options = {}) {
  const at = folderWith();
  const truth = await writeParticlePhantom(at("p.star"), { count: 300, box: 24, snr: Infinity, ...options });
  return { at, star: at("p.star"), truth };
}

describe("on c", { tags: ["slow"] }, () => {
  needsDevice("c");

  test.each([
    [{ box: 32 }, {}],
    [{ box: 33, ctf: false }, {}],
    [{ box: 32 }, { padding: 1.5 }],
    [{ box: 32 }, { padding: 3 }],
    [{ box: 32, symmetry: "D7", count: 100 }, { symmetry: "D7" }],
    [{ box: 32, symmetry: "O", count: 60 }, { symmetry: "O" }],
  ])("a phantom of %o comes back with %o, in its own units", async (made, options) => {
    const { star, truth } = await phantom({ count: 1000, ...made });
    const { map } = await reconstruct(star, options);
    expect(await leastCorrelation(map, truth)).toBeGreaterThan(0.99);
    expect(largestGap(map, truth)).toBeLessThan(0.12);
  });

  test("ignoring the CTF or the symmetry is worse", async () => {
    const { star, truth } = await phantom({ symmetry: "I", count: 12 });
    expect(await leastCorrelation((await reconstruct(star, { symmetry: "I" })).map, truth)).toBeGreaterThan(0.98);
    for (const options of [{}, { symmetry: "I", ctf: false }])
      expect(await leastCorrelation((await reconstruct(star, options)).map, truth)).toBeLessThan(0.9);
  });

  test("half maps are those of their subsets, and the whole is as without them", async () => {
    const { at, star } = await phantom({ snr: 0.2 });
    const { map, halfMaps } = await reconstruct(star, { halfMaps: true });
    expect(largestGap(map, (await reconstruct(star)).map)).toBeLessThan(1e-4);
    writeFileSync(at("classes.star"), readFileSync(star, "utf8").replace("RandomSubset", "ClassNumber"));
    for (const half of [1, 2]) {
      const { map: alone, particles } = await reconstruct(at("classes.star"), { classNumber: half });
      expect([particles, largestGap(halfMaps[half - 1], alone) < 1e-4]).toEqual([150, true]);
    }
  });

  test("data of any scale is tuned while it runs, stays right, and is remembered", async () => {
    const { at, star } = await phantom({ count: 2500, snr: 1 });
    const stack = readMrc(at("p.mrcs"));
    writeMrc(at("p.mrcs"), { ...stack, data: stack.data.map((value) => 1e9 * value) });
    const [events, home] = [[], at("home")];
    const { map } = await reconstruct(star, {
      home,
      tuning: { overhead: 1, budget: 6, onEvent: (event) => events.push(event) },
    });
    const tried = events.filter(({ kind }) => kind === "tried" || kind === "improved");
    expect(new Set(tried.map(({ result }) => result.status))).toEqual(new Set(["ok"]));
    expect(largestGap(map, (await reconstruct(star, { configuration: {} })).map)).toBeLessThan(2e-3);
    await reconstruct(star, { home, tuning: { blocking: true, budget: 6 } });
    const { activities } = await reconstruct(star, { home });
    expect(activities.find(({ operation }) => operation === "insertion").choice.state).toBe("tuned");
  });

  test("an image that is not finite is named", async () => {
    const { at, star } = await phantom();
    const stack = readMrc(at("p.mrcs"));
    writeMrc(at("p.mrcs"), { ...stack, data: stack.data.with(200 * 24 * 24 + 5, NaN) });
    await expect(reconstruct(star)).rejects.toThrow(
      /p\.star:\d+: image 201 of .*p\.mrcs has a pixel that is not a finite number/,
    );
  });

  test("particles may come in any order, from any number of stacks", async () => {
    const { at, star } = await phantom({ count: 40 });
    const [{ data }, [optics, particles]] = [readMrc(at("p.mrcs")), readStar(star)];
    const rows = particles.rows.map(([name, ...rest], index) => {
      if (index % 3) return [name, ...rest];
      writeMrc(at(`é ${index}.mrc`), { data: data.subarray(index * 576, (index + 1) * 576), shape: [1, 24, 24] });
      return [`é ${index}.mrc`, ...rest];
    });
    writeStar(at("mixed.star"), [optics, { ...particles, rows: rows.reverse() }]);
    expect(largestGap((await reconstruct(at("mixed.star"))).map, (await reconstruct(star)).map)).toBeLessThan(1e-4);
  });
});

const GPU = [
  { ATOMICS: 0 },
  { ATOMICS: 1, GRID_DIM_Z: 4, BLOCK_DIM: 12, TILE_SIZE: 4, PRECOMP_INT: 0 },
  { ATOMICS: 1, SHARED_INT: 1, BLOCK_DIM: 8 },
  { SHARED_IMG: 1, BLOCK_DIM: 12, TILE_SIZE: 1 },
];
const KERNELS = [
  [
    "c",
    "gather",
    [
      { BLOCK_DIM: 8, GRID_DIM_Z: 32, TILE_SIZE: 64, PRECOMP_INT: 1 },
      { BLOCK_DIM: 64, TILE_SIZE: 1024 },
    ],
  ],
  ["c", "scatter", [{}]],
  ...["opencl", "emulator"].flatMap((device) => [
    [device, "gather", GPU],
    [device, "scatter", [{ GRID_DIM_Z: 4, TILE_SIZE: 2, SHARED_INT: 1 }]],
  ]),
];

describe.each(KERNELS)("on %s, %s", { tags: ["slow"] }, (device, method, configurations) => {
  needsDevice(device);

  test.each([2, 1.2])("gives the same map at a padding of %d", async (padding) => {
    const { star } = await phantom({ count: 140, box: 19, snr: 1 });
    const { map } = await reconstruct(star, { padding, configuration: {} });
    for (const configuration of configurations) {
      const other = await reconstruct(star, { padding, devices: [device], method, configuration });
      expect(other.activities.find(({ operation }) => operation === "insertion").device.split(":")[0]).toBe(device);
      expect(largestGap(other.map, map), JSON.stringify(configuration)).toBeLessThan(5e-3);
    }
  });
});

describe.each(["c", "opencl"])("on %s", { tags: ["slow"] }, (device) => {
  needsDevice(device);

  test.each(["gather", "scatter"])("%s is tuned, and no candidate fails", async (method) => {
    const [{ at, star }, statuses] = [await phantom({ count: 20, box: 16 }), []];
    const tuning = { blocking: true, budget: 4, onEvent: ({ result }) => statuses.push(result.status) };
    const { activities } = await reconstruct(star, { devices: [device], method, tuning, home: at("home") });
    expect(activities.find(({ operation }) => operation === "insertion").choice.state).toBe("tuned");
    expect(new Set(statuses)).toEqual(new Set(["ok"]));
  });
});

describe("on c and opencl", { tags: ["slow"] }, () => {
  needsDevice("opencl");

  test.each([["auto"], [{ overhead: 1, budget: 3 }]])("their parts add up, with tuning %o", async (tuning) => {
    const { star } = await phantom({ count: 2000 });
    const { map, activities } = await reconstruct(star, { devices: ["c", "opencl"], tuning });
    expect(activities.filter(({ operation }) => operation === "insertion").length).toBe(2);
    expect(largestGap(map, (await reconstruct(star)).map)).toBeLessThan(2e-3);
  });
});

describe("the shell correlation", () => {
  const map = cloudOf(16, { pixelSize: 2 });
  const changed = (change) => ({ ...map, data: map.data.map(change) });

  test("is 1 for a map's multiple, and -1 for its negative", async () => {
    const [same, opposite] = [
      await fscOf(
        map,
        changed((value) => 3 * value),
      ),
      await fscOf(
        map,
        changed((value) => -value),
      ),
    ];
    expect(same).toMatchObject({ resolution: 4, reachesNyquist: true });
    expect(opposite).toMatchObject({ resolution: null, reachesNyquist: false });
    for (const [shell, { correlation }] of opposite.shells.entries())
      expect(correlation).toBeCloseTo(-same.shells[shell].correlation);
  });

  test("gives the resolution between the shells where it falls", async () => {
    const waves = (signs) =>
      changed((_, at) => signs.reduce((sum, sign, k) => sum + sign * Math.cos((2 * Math.PI * (k + 1) * at) / 16), 0));
    const { resolution } = await fscOf(waves([1, 1, 1, 1]), waves([1, 1, 1, -1]), { threshold: 0.5 });
    expect(resolution).toBeCloseTo(32 / 3.25);
  });

  test("refuses maps that do not match", async () => {
    await expect(fscOf(map, cloudOf(8))).rejects.toThrow("the second map is 8 x 8 x 8, and must be 16 x 16 x 16");
    await expect(fscOf(map, { ...map, pixelSize: 3 })).rejects.toThrow("voxels of 2 and 3");
  });
});
