// Gathering beside scattering, and tuning while running beside a run that knew the best configuration.
// Usage: node bench/em-tuning.js [DEVICE]...
import { join } from "node:path";
import { readStar, writeMrc, writeStar } from "../dist/cryoem.js";
import { cloudOf, projected } from "../test/support/cryoem.js";
import { em } from "./em-command.js";
import { inEmptyFolder, mean, median, printTable } from "./harness.js";

const JOB_SECONDS = 60;
const devices = process.argv.length > 2 ? process.argv.slice(2) : ["c", "opencl"];
const insertionsIn = ({ activities }) => activities.filter(({ operation }) => operation === "insertion");
const flagsOf = (configuration) => [
  "--set",
  Object.entries(configuration)
    .map((entry) => entry.join("="))
    .join(),
];

await inEmptyFolder((folder) => {
  writeMrc(join(folder, "true.mrc"), cloudOf(96));
  const [optics, particles] = readStar(projected(folder, "true.mrc", "p", { count: 3000 }));
  const list = (name, count) =>
    writeStar(join(folder, name), [
      optics,
      { ...particles, rows: Array.from({ length: count }, (_, at) => particles.rows[at % 3000]) },
    ]);
  list("batch.star", 128);

  const rows = devices.map((device) => {
    const run = (home, star, ...flags) =>
      em(folder, home, "reconstruct", star, "--out", "map.mrc", "--device", device, ...flags);
    const [gather, scatter] = ["gather", "scatter"].map((method) => {
      const { configuration } = insertionsIn(run("known", "batch.star", "--method", method, "--tuning", "first"))[0]
        .choice;
      console.error(device, method, configuration);
      const flags = ["--method", method, ...flagsOf(configuration)];
      run("known", "batch.star", ...flags);
      return flags;
    });
    const rounds = [0, 1, 2].map(() =>
      [gather, scatter].map((flags) => insertionsIn(run("known", "p.star", ...flags))[0].totalMs),
    );
    list("long.star", Math.round((3000 * JOB_SECONDS * 1000) / Math.min(...rounds.map(([ms]) => ms))));
    // In this order, a machine that speeds up or slows down favours neither. Each run starts with no store or builds.
    const [known, tuning, knownAgain] = [gather, [], gather].map((flags, at) =>
      run(`${device}-${at}`, "long.star", ...flags),
    );
    const seconds = mean([known.seconds, knownAgain.seconds]);
    return {
      Device: device,
      "Gathering's speed over scattering's": median(rounds.map(([ours, baseline]) => baseline / ours)).toFixed(2),
      "Long job": `${known.particles} particles, ${known.seconds.toFixed(0)} and ${knownAgain.seconds.toFixed(0)} s`,
      "Configurations tried": insertionsIn(tuning).at(-1).choice.tried,
      "Speed while tuning": (seconds / tuning.seconds).toFixed(2),
    };
  });
  printTable(rows);
});
