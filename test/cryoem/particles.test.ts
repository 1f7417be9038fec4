import { truncateSync } from "node:fs";
import {
  consensusOf,
  degreesBetween,
  openParticles,
  readStar,
  reconstruct,
  symmetryOf,
  writeMrc,
} from "kernelsmith/cryoem";
import { expect, test } from "vitest";
import { folderWith } from "../support/files.js";

const loop = (name, rows) =>
  `data_${name}\nloop_\n${Object.keys(rows[0])
    .map((label) => `_rln${label}\n`)
    .join("")}${rows.map((row) => `${Object.values(row).join(" ")}\n`).join("")}`;
const POSE = { ImageName: "2@Extract/a.mrcs", AngleRot: 10, AngleTilt: 20, AnglePsi: 30 };
const OPTICS = { OpticsGroup: 1, ImagePixelSize: 2, Voltage: 300, SphericalAberration: 2.7, AmplitudeContrast: 0.1 };
const modern = (row, optics = OPTICS) =>
  loop("optics", [optics]) + loop("particles", [{ ...POSE, OpticsGroup: 1, ...row }]);

/** In a RELION project that is not the working folder. */
function project(text) {
  const at = folderWith({ "Refine/job1/run.star": text, "Extract/a.mrcs": "" });
  writeMrc(at("Extract/a.mrcs"), { data: new Float32Array(3 * 64), shape: [3, 8, 8], pixelSize: 4 });
  return { star: at("Refine/job1/run.star"), at };
}

const firstOf = (text, options) => openParticles(project(text).star, options).first;

test("origins are in ångströms with optics groups, and in pixels without", () => {
  const wanted = { origin: [1.5, -2], pixelSize: 2, box: 8, angles: [10, 20, 30], image: { index: 1 } };
  expect(firstOf(modern({ OriginXAngst: 3, OriginYAngst: -4 }))).toMatchObject(wanted);
  const old = { ...POSE, OriginX: 1.5, OriginY: -2, Magnification: 25_000, DetectorPixelSize: 5 };
  for (const name of ["", "images"]) expect(firstOf(loop(name, [old]))).toMatchObject(wanted);
});

test("origins in pixels beside optics groups are ignored as in RELION, with a note", () => {
  const { first, notes } = openParticles(project(modern({ OriginX: 3, OriginY: 4 })).star);
  expect([first.origin, notes]).toEqual([[0, 0], [expect.stringContaining("rlnOriginX and rlnOriginY are ignored")]]);
});

test("the pixel size is the one given, else the table's, else the stack's", () => {
  const sizes = [firstOf(modern({}), { pixelSize: 3 }), firstOf(modern({})), firstOf(loop("", [POSE]))];
  expect(sizes.map(({ pixelSize }) => pixelSize)).toEqual([3, 2, 4]);
});

test("a given pixel size changes other optics groups in proportion", () => {
  const groups = [OPTICS, { ...OPTICS, OpticsGroup: 2, ImagePixelSize: 1 }];
  const { star } = project(
    loop("optics", groups) +
      loop(
        "particles",
        [1, 2].map((group) => ({ ...POSE, OpticsGroup: group })),
      ),
  );
  expect([...openParticles(star, { pixelSize: 2.02 })].map(({ pixelSize }) => pixelSize)).toEqual([2.02, 1.01]);
});

test("a flag may be a number or a word", () => {
  const flags = [0, 1, "False", "True"].map((value) =>
    firstOf(modern({}, { ...OPTICS, CtfDataArePhaseFlipped: value })),
  );
  expect(flags.map(({ optics }) => optics.isPhaseFlipped)).toEqual([false, true, false, true]);
});

test("a particle's CTF is completed by its group's", () => {
  const text = modern({ DefocusU: 9000, Voltage: 200 });
  expect(firstOf(text).ctf).toMatchObject({ defocusU: 9000, defocusV: 9000, voltage: 200, sphericalAberration: 2.7 });
  expect(firstOf(text, { ctf: false }).ctf).toBeUndefined();
});

test.each([
  [
    "has no column rlnAnglePsi. `kernelsmith em align-particles` finds",
    loop("", [{ ImageName: "1@a", AngleRot: 0, AngleTilt: 0 }]),
  ],
  ["has no column rlnAngleRot. Is it misspelt as rlnAnglerot?", modern({}).replace("AngleRot", "Anglerot")],
  ["has no column rlnImageName", loop("particles", [{ AngleRot: 0, AngleTilt: 0, AnglePsi: 0 }])],
  ["has no column rlnOriginYAngst", modern({ OriginXAngst: 1 })],
  [
    "has no column rlnVoltage",
    modern({ DefocusU: 1 }, { OpticsGroup: 1, SphericalAberration: 2, AmplitudeContrast: 0 }),
  ],
  ["has no table of particles", loop("optics", [OPTICS])],
  ["run.star:16: rlnAngleTilt is nan, which is not a number", modern({ AngleTilt: "nan" })],
  ["run.star:16: optics group 2 is not in data_optics", modern({ OpticsGroup: 2 })],
  ["run.star:16: there is no image 4 in", modern({ ImageName: "4@Extract/a.mrcs" })],
  ["run.star:16: there is no image 0 in", modern({ ImageName: "0@Extract/a.mrcs" })],
  ["run.star:16: there is no file b.mrcs in the working folder", modern({ ImageName: "1@b.mrcs" })],
  ["holds 3 images, so say which", modern({ ImageName: "Extract/a.mrcs" })],
  ["rlnImageSize is 16, but", modern({}, { ...OPTICS, ImageSize: 16 })],
  ["run.star:32: this is a second table of particles", modern({}) + modern({})],
  ["rlnOriginXAngst is 17, and must be from -16 to 16", modern({ OriginXAngst: 17, OriginYAngst: 0 })],
  ["rlnCtfBfactor is -5000, and must be from -1280", modern({ DefocusU: 1, CtfBfactor: -5000 })],
  ["rlnDefocusU is 1e15, and must be", modern({ DefocusU: "1e15" })],
  ["is not a STAR file: it is not text", "@\u0001\0\0"],
  ["row 1 of data_optics: a pixel cannot measure -1", modern({}, { ...OPTICS, ImagePixelSize: -1 })],
])("names before any work: %s", async (message, text) => {
  await expect(reconstruct(project(text).star, { devices: ["no such device"] })).rejects.toThrow(message);
});

test("a truncated stack is named before any work", async () => {
  const { star, at } = project(modern({}));
  truncateSync(at("Extract/a.mrcs"), 1024 + 4 * 64 * 2.5);
  await expect(reconstruct(star, { devices: ["no such device"] })).rejects.toThrow(
    /a\.mrcs: it is cut short.* holds 2/,
  );
});

test("point groups have their orders", () => {
  const names = ["C1", "c7", "D1", "D6", "T", "O", "I", "I1", "I2", "I3", "I4"];
  expect(names.map((name) => symmetryOf(name).length)).toEqual([1, 7, 2, 12, 12, 24, 60, 60, 60, 60, 60]);
  for (const name of ["C0", "I5", "Oh", ""]) expect(() => symmetryOf(name)).toThrow("there is no symmetry");
  expect(degreesBetween([1, 0, 0], [0, 1, 0], symmetryOf("C3"))).toBeCloseTo(30);
});

test("a consensus keeps the first file's rows of particles whose views agree, up to symmetry", () => {
  const file = (rots, order = [1, 2, 3, 4]) =>
    loop(
      "",
      order.map((number) => ({
        ImageName: `${number}@s.mrcs`,
        AngleRot: rots[number - 1],
        AngleTilt: 90,
        Note: "'a b'",
      })),
    );
  const at = folderWith({
    "a.star": file([0, 0, 0, 0]),
    "b.star": file([9, 11, 180], [3, 2, 1]).replace("1@", "000001@"),
    "c.star": file([-9, 0, 0, 0]),
    "twice.star": file([0], [1, 1]),
  });
  const [a, b, c] = ["a", "b", "c"].map((name) => at(`${name}.star`));
  expect(consensusOf([a, b])).toMatchObject({ particles: 4, shared: 3, kept: 1 });
  expect(consensusOf([a, b, c]).disagreements.map((each) => each && Math.round(each))).toEqual([18, 11, 180, null]);
  consensusOf([a, b], { symmetry: "C2", out: at("out.star") });
  expect(readStar(at("out.star"))[0].rows).toEqual([1, 3].map((number) => [`${number}@s.mrcs`, "0", "90", "a b"]));
  expect(() => consensusOf([a, at("twice.star")])).toThrow("twice.star:8: 1@s.mrcs is there twice");
});
