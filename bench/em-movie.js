// `em align-movie` on the phantom of 30 frames: its errors, and its time beside relion_run_motioncorr's.
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { writeMoviePhantom } from "../dist/cryoem.js";
import { motionError, relionMotion } from "../test/support/cryoem.js";
import { em, secondsOf } from "./em-command.js";
import { inEmptyFolder, median, printTable } from "./harness.js";

const CASES = [
  ...[false, true].flatMap((doming) => [false, true].map((noise) => ({ size: 512, noise, doming, seeds: 3 }))),
  { size: 1024, noise: true, doming: true, seeds: 3 },
  { size: 4096, noise: true, doming: true, seeds: 1 },
];

await inEmptyFolder(async (folder) => {
  const align = () => em(folder, "home", "align-movie", "movie.mrcs", "--out", "ours.mrc");
  const rows = [];
  for (const { seeds, ...options } of CASES) {
    const runs = [];
    for (let seed = 11; seed < 11 + seeds; seed++) {
      const truth = await writeMoviePhantom(join(folder, "movie.mrcs"), {
        ...options,
        seed,
        home: join(folder, "home"),
      });
      if (rows.length + runs.length === 0) align();
      const ours = align();
      const peerSeconds = secondsOf(() =>
        relionMotion(folder, "movie.mrcs", { patches: ours.patches[0], threads: availableParallelism() }),
      );
      const [rigid, local] = [{ ...ours, field: null }, ours].map((motion) => motionError(motion, truth));
      runs.push({ rigid, local, gain: rigid / local, speedUp: peerSeconds / ours.seconds, ...ours });
    }
    const of = (key) => runs.map((run) => run[key]);
    rows.push({
      Movie: `${options.size}², ${options.doming ? "doming" : "drift only"}, ${options.noise ? "noisy" : "clean"}`,
      "Error of whole frames": Math.max(...of("rigid")).toFixed(3),
      "With patches": Math.max(...of("local")).toFixed(3),
      Reduction: options.doming ? Math.min(...of("gain")).toFixed(1) : "",
      Seconds: median(of("seconds")).toFixed(1),
      "Speed over RELION's": median(of("speedUp")).toFixed(2),
    });
  }
  printTable(rows);
});
