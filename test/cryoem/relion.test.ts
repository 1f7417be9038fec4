// RELION makes the data and judges the results, so that no convention is right only by agreeing with itself.
import { readFileSync, writeFileSync } from "node:fs";
import {
  alignMovie,
  alignParticles,
  fscOf,
  readMrc,
  readStar,
  reconstruct,
  writeMoviePhantom,
  writeMrc,
  writeParticlePhantom,
  writeStar,
} from "kernelsmith/cryoem";
import { describe, expect, test } from "vitest";
import {
  cloudOf,
  leastCorrelation,
  poseErrors,
  projected,
  relion,
  relionMotion,
  withoutPoses,
} from "../support/cryoem.js";
import { folderWith } from "../support/files.js";
import { needsCommand } from "../support/needs.js";

function withMap(truth) {
  const at = folderWith();
  writeMrc(at("true.mrc"), truth);
  return at;
}

function theirs(at, star, ...flags) {
  relion(at(), "reconstruct", "--i", star, "--o", "theirs.mrc", "--skip_gridding", ...flags);
  return readMrc(at("theirs.mrc"));
}

const deviationOf = ({ data }) => Math.sqrt(data.reduce((sum, value) => sum + (value - data[0]) ** 2, 0));

describe("beside RELION", { tags: ["slow"] }, () => {
  needsCommand("relion_reconstruct");
  const truth = cloudOf(40);

  test.each([
    ["shifts", {}],
    ["an astigmatic CTF", { ctf: true }],
    [
      "a phase plate and decay",
      {
        ctf: true,
        columns: { rlnPhaseShift: (at) => at % 120, rlnCtfBfactor: () => 20, rlnCtfScalefactor: (at) => 1 + (at % 3) },
      },
    ],
  ])("its projections with %s give the map, as strongly as it does", async (_, options) => {
    const at = withMap(truth);
    const { map, ctfCorrected } = await reconstruct(projected(at(), "true.mrc", "p", { count: 1500, ...options }));
    expect(ctfCorrected).toBe(Boolean(options.ctf));
    expect(await leastCorrelation(map, truth)).toBeGreaterThan(0.99);
    expect(deviationOf(map) / deviationOf(theirs(at, "p.star", ...(options.ctf ? ["--ctf"] : [])))).toBeCloseTo(1, 1);
  });

  test.each(["C2", "C5", "D2", "D3", "T", "O", "I", "I1", "I3", "I4"])("%s has its axes", async (symmetry) => {
    const symmetric = cloudOf(32, { symmetry });
    const at = withMap(symmetric);
    const { map } = await reconstruct(projected(at(), "true.mrc", "p", { count: 300, shift: 1 }), { symmetry });
    // Averaged about other axes, RELION's map would lose what ours has.
    for (const each of [map, theirs(at, "p.star", "--sym", symmetry)])
      expect(await leastCorrelation(each, symmetric)).toBeGreaterThan(0.97);
  });

  test.each([
    ["beam tilt", { rlnBeamTiltX: 9, rlnBeamTiltY: -6 }],
    ["odd aberrations", { rlnOddZernike: "[1,-2,90,-60,40,120]", rlnBeamTiltX: 3, rlnBeamTiltY: 0 }],
    ["even aberrations", { rlnEvenZernike: "[0.3,9,2,-7,200,90,10,-60,150]" }],
    ["anisotropic magnification", { rlnMagMat00: 1.1, rlnMagMat01: 0.06, rlnMagMat10: -0.02, rlnMagMat11: 0.93 }],
    ["premultiplied images", { rlnCtfDataAreCtfPremultiplied: 1 }],
  ])("%s change the map as they change RELION's", async (_, labels) => {
    const at = withMap(truth);
    const columns = { rlnDefocusU: (index) => 3000 + index, rlnDefocusV: (index) => 2500 + index };
    const [optics, particles] = readStar(projected(at(), "true.mrc", "p", { count: 1500, ctf: true, columns }));
    const changed = {
      ...optics,
      columns: [...optics.columns, ...Object.keys(labels)],
      rows: [[...optics.rows[0], ...Object.values(labels)]],
    };
    writeStar(at("changed.star"), [changed, particles]);
    const [{ map }, wanted] = [await reconstruct(at("changed.star")), theirs(at, "changed.star", "--ctf")];
    expect(await leastCorrelation(map, wanted)).toBeGreaterThan(0.97);
    expect(await leastCorrelation(truth, wanted)).toBeLessThan(0.9);
  });

  test("flipped phases", async () => {
    const at = withMap(truth);
    projected(at(), "true.mrc", "p", { count: 1500, ctf: true });
    relion(
      at(),
      "project",
      "--i",
      "true.mrc",
      "--ang",
      "p-poses.star",
      "--o",
      "flipped",
      "--angpix",
      1.5,
      "--ctf",
      "--ctf_phase_flip",
    );
    expect(
      await leastCorrelation((await reconstruct(at("flipped.star"), { ctf: "flipped" })).map, truth),
    ).toBeGreaterThan(0.99);
  });

  test("optics groups with other boxes and pixels go into one map", async () => {
    const at = withMap(truth);
    relion(
      at(),
      "image_handler",
      "--i",
      "true.mrc",
      "--o",
      "coarse.mrc",
      "--angpix",
      1.5,
      "--rescale_angpix",
      2,
      "--new_box",
      36,
    );
    const [first, second] = [
      ["true.mrc", 1],
      ["coarse.mrc", 2],
    ].map(([map, seed]) => readStar(projected(at(), map, `p${seed}`, { count: 800, ctf: true, seed })));
    const renumbered = ({ columns, rows }) => rows.map((row) => row.with(columns.indexOf("rlnOpticsGroup"), "2"));
    writeStar(
      at("both.star"),
      first.map((block, index) => ({ ...block, rows: [...block.rows, ...renumbered(second[index])] })),
    );
    const { map } = await reconstruct(at("both.star"));
    expect([map.shape[0], map.pixelSize]).toEqual([40, 1.5]);
    expect(await leastCorrelation(map, truth, 0.7)).toBeGreaterThan(0.99);
  });

  test("a file from 3.0 gives what its conversion does", async () => {
    const at = withMap(truth);
    const [, { columns, rows }] = readStar(projected(at(), "true.mrc", "p", { count: 1000, ctf: true }));
    const shared = {
      rlnVoltage: 300,
      rlnSphericalAberration: 2.7,
      rlnAmplitudeContrast: 0.1,
      rlnMagnification: 1e4,
      rlnDetectorPixelSize: 1.5,
    };
    const kept = [...columns.keys()].filter((place) => columns[place] !== "rlnOpticsGroup");
    const old = rows.map((row) => [
      ...kept.map((place) => (/Angst/.test(columns[place]) ? row[place] / 1.5 : row[place])),
      ...Object.values(shared),
    ]);
    writeStar(at("old.star"), [
      {
        name: "",
        columns: [...kept.map((place) => columns[place].replace("Angst", "")), ...Object.keys(shared)],
        rows: old,
      },
    ]);
    for (const map of [(await reconstruct(at("old.star"))).map, theirs(at, "old.star", "--ctf")])
      expect(await leastCorrelation(map, truth)).toBeGreaterThan(0.98);
  });

  test("it reconstructs our phantom, and its shell correlation is ours", async () => {
    const at = folderWith();
    const made = await writeParticlePhantom(at("p.star"), { count: 1000, box: 32, snr: 1 });
    writeMrc(at("true.mrc"), made);
    writeFileSync(at("p.star"), readFileSync(at("p.star"), "utf8").replace(/@\S+/g, "@p.mrcs"));
    const { shells } = await fscOf(theirs(at, "p.star", "--ctf"), made);
    expect(shells[8].correlation).toBeGreaterThan(0.9);
    writeFileSync(
      at("fsc.star"),
      relion(at(), "image_handler", "--i", "theirs.mrc", "--fsc", "true.mrc", "--angpix", 2).replace(
        /^.*?data_/s,
        "data_",
      ),
    );
    const [{ columns, rows }] = readStar(at("fsc.star"));
    for (let shell = 3; shell <= 16; shell++)
      expect(
        Math.abs(rows[shell][columns.indexOf("rlnFourierShellCorrelation")] - shells[shell].correlation),
      ).toBeLessThan(0.02);
  });

  test("its projections are aligned to their poses, and it reconstructs from what we write", async () => {
    const at = withMap(truth);
    const star = projected(at(), "true.mrc", "p", {
      count: 200,
      ctf: true,
      shift: 3,
      columns: { rlnDefocusV: () => 6000, rlnDefocusU: () => 6500 },
    });
    const { poses } = await alignParticles(withoutPoses(star, at("bare.star")), {
      reference: at("true.mrc"),
      step: 10,
      out: at("aligned.star"),
    });
    const right = poseErrors(poses, star).filter(({ rotation, origin }) => rotation < 15 && origin < 1);
    expect(right.length).toBeGreaterThan(0.9 * 200);
    writeFileSync(at("aligned.star"), readFileSync(at("aligned.star"), "utf8").replace(/@\S+/g, "@p.mrcs"));
    expect(await leastCorrelation(theirs(at, "aligned.star", "--ctf"), truth, 0.3)).toBeGreaterThan(0.8);
  });

  test("its motion correction finds our shifts and our micrograph", async () => {
    const at = folderWith();
    await writeMoviePhantom(at("movie.mrcs"), { size: 512, frames: 12, doming: false, contrast: 1 });
    const [ours, other] = [await alignMovie(at("movie.mrcs")), relionMotion(at(), "movie.mrcs", { patches: 1 })];
    for (const [frame, [x, y]] of ours.motion.shifts.entries())
      expect(Math.hypot(x - other.shifts[frame][0], y - other.shifts[frame][1])).toBeLessThan(0.5);
    const meanOf = ({ data }) => data.reduce((sum, value) => sum + value) / data.length;
    expect(meanOf(ours.micrograph) / meanOf(other.micrograph)).toBeCloseTo(1, 2);
  });
});
