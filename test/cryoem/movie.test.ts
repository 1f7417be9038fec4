import { readFileSync } from "node:fs";
import { random } from "kernelsmith";
import { alignMovie, plotMotion, readMrc, shiftAt, writeMoviePhantom, writeMrc } from "kernelsmith/cryoem";
import { describe, expect, test } from "vitest";
import { motionError } from "../support/cryoem.js";
import { folderWith } from "../support/files.js";
import { inProject, needsDevice } from "../support/needs.js";

async function phantom(options) {
  const at = folderWith();
  return { at, movie: at("m.mrcs"), truth: await writeMoviePhantom(at("m.mrcs"), { size: 512, ...options }) };
}

/** The root mean square difference of two images, away from their edges. */
function innerGap(a, b, [, rows, columns]) {
  const gaps = [];
  for (let y = 30; y < rows - 30; y++)
    for (let x = 30; x < columns - 30; x++) gaps.push((a[y * columns + x] - b[y * columns + x]) ** 2);
  return Math.sqrt(gaps.reduce((sum, gap) => sum + gap) / gaps.length);
}

describe("a movie", { tags: ["slow"] }, () => {
  needsDevice("c");

  test.each([
    [false, 0.1],
    [true, 1],
  ])("that drifts, with noise %s, is followed within %d pixels everywhere", async (noise, limit) => {
    const { movie, truth } = await phantom({ noise, doming: false, seed: 5 });
    expect(motionError((await alignMovie(movie)).motion, truth)).toBeLessThan(limit);
  });

  test("that domes is followed by the patches, and sums to its middle frame", async () => {
    const { movie, truth } = await phantom({ noise: false, seed: 6 });
    const [local, rigid] = [await alignMovie(movie), await alignMovie(movie, { patches: false })];
    expect(motionError(local.motion, truth)).toBeLessThan(motionError(rigid.motion, truth) / 3);
    const middle = readMrc(movie)
      .data.subarray(15 * 512 ** 2, 16 * 512 ** 2)
      .map((value) => 30 * value);
    const [sharp, blurred] = [local, rigid].map(({ micrograph }) =>
      innerGap(micrograph.data, middle, micrograph.shape),
    );
    expect(sharp).toBeLessThan(blurred / 1.5);
  });

  test.each([2, 10])("of %i frames, oblong and of awkward sides, has whole shifts undone exactly", async (count) => {
    const [at, rows, columns] = [folderWith(), 211, 346];
    const scene = random(Float32Array, 400 * 400, { max: 1000 });
    const frameOf = (k) =>
      Float32Array.from(
        { length: rows * columns },
        (_, i) => scene[(Math.floor(i / columns) + 40 - 3 * k) * 400 + (i % columns) + 40 - 2 * k],
      );
    const shape = [count, rows, columns];
    writeMrc(at("m.mrcs"), {
      data: Float32Array.from(Array.from({ length: count }, (_, k) => [...frameOf(k)]).flat()),
      shape,
      pixelSize: 3,
    });
    const { motion, micrograph } = await alignMovie(at("m.mrcs"));
    for (const [k, [x, y]] of motion.shifts.entries())
      expect(Math.hypot(x - 2 * (k - count / 2), y - 3 * (k - count / 2))).toBeLessThan(0.05);
    expect(
      innerGap(
        micrograph.data.map((value) => value / count),
        frameOf(count / 2),
        shape,
      ),
    ).toBeLessThan(10);
    expect([micrograph.shape, micrograph.pixelSize]).toEqual([[1, rows, columns], 3]);
  });

  test("from an uneven detector is as a clean one, with dark and gain", async () => {
    const { at, movie } = await phantom({ size: 128, frames: 8, noise: false });
    const [clean, area] = [readMrc(movie), 128 * 128];
    const [dark, gain] = [
      random(Float32Array, area, { max: 30 }),
      random(Float32Array, area, { seed: 1, min: 0.5, max: 2 }),
    ];
    writeMrc(at("raw.mrcs"), { ...clean, data: clean.data.map((value, i) => value / gain[i % area] + dark[i % area]) });
    for (const [name, data] of Object.entries({ dark, gain }))
      writeMrc(at(`${name}.mrc`), { data, shape: [1, 128, 128] });
    const [wanted, found] = [
      await alignMovie(movie),
      await alignMovie(at("raw.mrcs"), { dark: at("dark.mrc"), gain: at("gain.mrc") }),
    ];
    expect(innerGap(found.micrograph.data, wanted.micrograph.data, [1, 128, 128])).toBeLessThan(0.01);
  });

  test("with hot pixels, a dead column and a sloping beam is followed as well", async () => {
    const { at, movie, truth } = await phantom({ noise: false, doming: false, frames: 12 });
    const [clean, notes] = [readMrc(movie), []];
    const spoilt = (value, i) =>
      (i % 512 ** 2) % 30_011 === 7 ? 900 : i % 512 === 100 ? 0 : value * (1 + (i % 512) / 2048);
    writeMrc(at("raw.mrcs"), { ...clean, data: clean.data.map(spoilt) });
    const { motion, micrograph } = await alignMovie(at("raw.mrcs"), { onNote: (note) => notes.push(note) });
    expect(motionError(motion, truth)).toBeLessThan(0.1);
    expect(micrograph.data.every((value) => value < 12 * 2)).toBe(true);
    expect(notes).toEqual([expect.stringContaining("around them: 521.")]);
    expect(motionError((await alignMovie(at("raw.mrcs"), { repair: false })).motion, truth)).toBeGreaterThan(0.5);
  });

  test("of nothing but noise gets a note", async () => {
    const [{ movie }, notes] = [await phantom({ contrast: 0, frames: 10 }), []];
    await alignMovie(movie, { patches: false, onNote: (note) => notes.push(note) });
    expect(notes.join()).toContain("The frames disagree");
  });

  test("with blank frames at its start and middle gives them their neighbours' shifts, and a note", async () => {
    const { at, movie, truth } = await phantom({ size: 256, frames: 12, noise: false, doming: false });
    const [whole, notes] = [readMrc(movie), []];
    for (const frame of [0, 6]) whole.data.fill(frame, frame * 256 ** 2, (frame + 1) * 256 ** 2);
    writeMrc(at("gaps.mrcs"), whole);
    const { motion } = await alignMovie(at("gaps.mrcs"), { onNote: (note) => notes.push(note) });
    const { shifts } = motion;
    expect(notes).toEqual(["Blank frames, which take their shifts from their neighbours: 1, 7."]);
    expect([shifts[0], shifts[6]]).toEqual([shifts[1], [0, 0]]);
    expect(shifts[5]).toEqual(shifts[7].map((each) => expect.closeTo(-each)));
    const stepsOf = (shiftOf) =>
      [2, 5, 7, 11].flatMap((frame) => [0, 1].map((axis) => shiftOf(frame)[axis] - shiftOf(1)[axis]));
    expect(stepsOf((frame) => shiftAt(motion, frame, 100, 100))).toEqual(
      stepsOf((frame) => truth.shiftAt(frame, 100, 100)).map((each) => expect.closeTo(each, 0)),
    );
  });

  test("that is blank stays where it is, and one that is not finite is named", async () => {
    const [at, data] = [folderWith(), new Float32Array(4 * 64 * 64).fill(2)];
    writeMrc(at("m.mrcs"), { data, shape: [4, 64, 64] });
    const { micrograph, motion } = await alignMovie(at("m.mrcs"));
    expect(micrograph.data.every((value) => Math.abs(value - 8) < 1e-4)).toBe(true);
    expect(plotMotion(motion)).not.toContain("NaN");
    writeMrc(at("m.mrcs"), { data: data.with(3 * 64 * 64, Infinity), shape: [4, 64, 64] });
    await expect(alignMovie(at("m.mrcs"))).rejects.toThrow("frame 4 of");
  });
});

test("a gain that is turned, a single frame and bad options are refused", async () => {
  const at = folderWith();
  for (const [name, shape] of Object.entries({ "m.mrcs": [2, 32, 48], "gain.mrc": [1, 48, 32] }))
    writeMrc(at(name), { data: new Float32Array(shape[0] * 32 * 48), shape });
  await expect(alignMovie(at("m.mrcs"), { gain: at("gain.mrc") })).rejects.toThrow("Does it need turning");
  await expect(alignMovie(at("gain.mrc"))).rejects.toThrow("has 1 frame, and a movie has 2 to 500");
  await expect(alignMovie(at("m.mrcs"), { patches: [0, 5] })).rejects.toThrow("a count of patches must be");
  await expect(alignMovie(at("m.mrcs"), { maxshift: 3 })).rejects.toThrow("Did you mean maxShift?");
});

test("a stored motion of version 1 still gives its shifts", () => {
  const motion = JSON.parse(readFileSync(inProject("test/samples/motion-version-1.json"), "utf8"));
  // Its field is a hundredth of the way from the centre for each frame after the middle one, along x, and 0 along y.
  const [dx, dy] = shiftAt(motion, 0, 90, 10);
  expect([dx, dy]).toEqual([expect.closeTo(-1 - 0.4), expect.closeTo(2)]);
  expect(() => shiftAt({ ...motion, version: 2 }, 0, 0, 0)).toThrow("version 2");
});
