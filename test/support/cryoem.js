// What the tests and the benchmarks of cryo-EM share: RELION, data made with it, and errors against a truth.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { seededRandom } from "kernelsmith";
import {
  degreesBetween,
  fscOf,
  matrixOf,
  openParticles,
  readMrc,
  readStar,
  shiftAt,
  symmetryOf,
  writeStar,
} from "kernelsmith/cryoem";

/** Runs one of RELION's programs in a folder, and gives its output. */
export function relion(folder, program, ...words) {
  const { status, stdout, stderr, error } = spawnSync(`relion_${program}`, words.map(String), {
    cwd: folder,
    encoding: "utf8",
    maxBuffer: 2 ** 26,
  });
  if (status !== 0) throw new Error(`relion_${program} failed: ${error?.message ?? stderr}`);
  return stdout;
}

/** Runs RELION's own motion correction. Its shifts undo the motion and start at the first frame, so they are made like ours. */
export function relionMotion(folder, movie, { patches, threads = 1 }) {
  const optics = {
    rlnOpticsGroupName: "one",
    rlnOpticsGroup: 1,
    rlnMicrographOriginalPixelSize: 1,
    rlnVoltage: 300,
    rlnSphericalAberration: 2.7,
    rlnAmplitudeContrast: 0.1,
  };
  writeStar(join(folder, "movies.star"), [
    { name: "optics", columns: Object.keys(optics), rows: [Object.values(optics)] },
    { name: "movies", columns: ["rlnMicrographMovieName", "rlnOpticsGroup"], rows: [[movie, 1]] },
  ]);
  relion(
    folder,
    "run_motioncorr",
    "--i",
    "movies.star",
    "--o",
    "Corrected/",
    "--use_own",
    "--j",
    threads,
    "--patch_x",
    patches,
    "--patch_y",
    patches,
  );
  const stem = join(folder, "Corrected", movie.replace(/\.\w+$/, ""));
  const blocks = Object.fromEntries(readStar(`${stem}.star`).map(({ name, rows }) => [name, rows]));
  const undoing = blocks.global_shift.map((row) => row.slice(1).map(Number));
  const middle = undoing[undoing.length >> 1];
  return {
    micrograph: readMrc(`${stem}.mrc`),
    shifts: undoing.map((shift) => shift.map((value, axis) => middle[axis] - value)),
  };
}

/** Blobs of about a pixel, all through a ball that nearly fills the box. It is harder than a compact molecule. */
export function cloudOf(box, { pixelSize = 1.5, symmetry = "C1", seed = 1 } = {}) {
  const [random, group, data, centre] = [
    seededRandom(seed),
    symmetryOf(symmetry),
    new Float32Array(box ** 3),
    box >> 1,
  ];
  for (let blob = 0; blob < (4 * box) / group.length; blob++) {
    const direction = [0, 1, 2].map(() => random.normal());
    const [scale, sigma] = [
      (0.38 * box * Math.cbrt(random.float())) / Math.hypot(...direction),
      0.8 + 0.7 * random.float(),
    ];
    for (const rotation of group) {
      const [x, y, z] = rotation.map(
        (row) => centre + scale * row.reduce((sum, each, axis) => sum + each * direction[axis], 0),
      );
      const near = (place) =>
        Array.from({ length: 13 }, (_, step) => Math.round(place) - 6 + step).filter((at) => at >= 0 && at < box);
      for (const k of near(z))
        for (const j of near(y))
          for (const i of near(x))
            data[(k * box + j) * box + i] += Math.exp(-((i - x) ** 2 + (j - y) ** 2 + (k - z) ** 2) / (2 * sigma ** 2));
    }
  }
  return { data, shape: [box, box, box], pixelSize };
}

/**
 * Has relion_project make NAME.star and NAME.mrcs from a map in the folder, at random poses with shifts of up to `shift`
 * pixels. `optics` and `columns` add labels, the latter with a function for each particle's value.
 */
export function projected(folder, mapName, name, options) {
  const { count, shift = 4, ctf = false, noise = 0, seed = 2, optics = {}, columns = {} } = options;
  const [{ shape, pixelSize }, random] = [readMrc(join(folder, mapName)), seededRandom(seed)];
  const between = (least, most) => () => least + (most - least) * random.float();
  const group = {
    ...{
      rlnOpticsGroup: 1,
      rlnOpticsGroupName: "one",
      rlnVoltage: 300,
      rlnSphericalAberration: 2.7,
      rlnAmplitudeContrast: 0.1,
    },
    ...{ rlnImagePixelSize: pixelSize, rlnImageSize: shape[0], rlnImageDimensionality: 2, ...optics },
  };
  const values = {
    ...{
      rlnAngleRot: between(-180, 180),
      rlnAngleTilt: () => (Math.acos(between(-1, 1)()) * 180) / Math.PI,
      rlnAnglePsi: between(-180, 180),
    },
    ...{
      rlnOriginXAngst: between(-shift * pixelSize, shift * pixelSize),
      rlnOriginYAngst: between(-shift * pixelSize, shift * pixelSize),
    },
    ...(ctf && {
      rlnDefocusU: between(8000, 20_000),
      rlnDefocusV: between(8000, 20_000),
      rlnDefocusAngle: between(0, 180),
    }),
    ...{ rlnOpticsGroup: () => 1, ...columns },
  };
  const rows = Array.from({ length: count }, (_, index) => Object.values(values).map((make) => make(index)));
  writeStar(join(folder, `${name}-poses.star`), [
    { name: "optics", columns: Object.keys(group), rows: [Object.values(group)] },
    { name: "particles", columns: Object.keys(values), rows },
  ]);
  const flags = [...(ctf ? ["--ctf"] : []), ...(noise ? ["--add_noise", "--white_noise", noise] : [])];
  relion(
    folder,
    "project",
    "--i",
    mapName,
    "--ang",
    `${name}-poses.star`,
    "--o",
    name,
    "--angpix",
    pixelSize,
    ...flags,
  );
  return join(folder, `${name}.star`);
}

/** The lowest shell correlation from the first shell up to a share of Nyquist. */
export async function leastCorrelation(first, second, share = 0.8) {
  const { shells } = await fscOf(first, second);
  return Math.min(
    ...shells.slice(1, 1 + Math.floor(share * (shells.length - 1))).map(({ correlation }) => correlation),
  );
}

/** For each particle, in degrees and pixels: the errors of its view, of its whole rotation, and of its origin. */
export function poseErrors(poses, truthFile, symmetry = "C1") {
  const group = symmetryOf(symmetry);
  return [...openParticles(truthFile)].map((truth, index) => {
    const [found, wanted] = [poses[index], truth].map(({ angles }) => matrixOf(angles));
    const traces = group.map((turn) =>
      found.reduce(
        (sum, row, at) =>
          sum + row.reduce((part, value, i) => part + value * turn[i].reduce((s, t, j) => s + t * wanted[at][j], 0), 0),
        0,
      ),
    );
    return {
      view: degreesBetween(found[2], wanted[2], group),
      rotation: (Math.acos(Math.min(1, (Math.max(...traces) - 1) / 2)) * 180) / Math.PI,
      origin: Math.hypot(...truth.origin.map((value, axis) => value - poses[index].origin[axis])),
    };
  });
}

/** The root mean square error of the shifts, over all frames and a grid of places from 5% to 95% of each side. */
export function motionError(motion, truth, estimateAt = (...place) => shiftAt(motion, ...place)) {
  const shares = Array.from({ length: 10 }, (_, step) => 0.05 + 0.1 * step);
  const squares = motion.shifts.flatMap((_, frame) =>
    shares.flatMap((down) =>
      shares.map((across) => {
        const place = [frame, across * motion.width, down * motion.height];
        const [found, wanted] = [estimateAt(...place), truth.shiftAt(...place)];
        return (found[0] - wanted[0]) ** 2 + (found[1] - wanted[1]) ** 2;
      }),
    ),
  );
  return Math.sqrt(squares.reduce((sum, square) => sum + square) / squares.length);
}

/** Copies a STAR file without its angles and origins. */
export function withoutPoses(from, to) {
  const [optics, { name, columns, rows }] = readStar(from);
  const kept = (row) => row.filter((_, place) => !/^rln(Angle|Origin)/.test(columns[place]));
  writeStar(to, [optics, { name, columns: kept(columns), rows: rows.map(kept) }]);
  return to;
}

/** As a share of the second's largest value. */
export function largestGap({ data }, other) {
  const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest(data.map((value, at) => value - other.data[at])) / largest(other.data);
}
