// `em reconstruct` beside relion_reconstruct, on 3,000 projections of 96 x 96 from relion_project.
import { join } from "node:path";
import { readMrc, writeMrc } from "../dist/cryoem.js";
import { cloudOf, leastCorrelation, projected, relion } from "../test/support/cryoem.js";
import { em, secondsOf } from "./em-command.js";
import { inEmptyFolder, median, printTable } from "./harness.js";

const ROUNDS = 3;
const CASES = {
  Shifts: {},
  "Shifts and CTF": { ctf: true },
  D7: { symmetry: "D7" },
  "I and CTF": { symmetry: "I", ctf: true },
};

await inEmptyFolder(async (folder) => {
  const rows = [];
  for (const [index, [name, { ctf = false, symmetry = "C1" }]] of Object.entries(CASES).entries()) {
    const truth = cloudOf(96, { symmetry });
    writeMrc(join(folder, "true.mrc"), truth);
    projected(folder, "true.mrc", "p", { count: 3000, ctf });
    const ours = (home) => em(folder, home, "reconstruct", "p.star", "--out", "ours.mrc", "--sym", symmetry).seconds;
    const theirs = (...flags) =>
      secondsOf(() =>
        relion(
          folder,
          "reconstruct",
          "--i",
          "p.star",
          "--o",
          "theirs.mrc",
          "--sym",
          symmetry,
          ...(ctf ? ["--ctf"] : []),
          ...flags,
        ),
      );
    const rounds = Array.from({ length: ROUNDS }, (_, round) => {
      const home = `home-${index}-${round}`;
      return { cold: ours(home), stored: ours(home), quick: theirs("--skip_gridding"), peer: theirs() };
    });
    const ratio = (above, below) => median(rounds.map((round) => round[above] / round[below])).toFixed(2);
    const least = async (file) => (await leastCorrelation(readMrc(join(folder, file)), truth)).toFixed(4);
    rows.push({
      ...{ Particles: name, "Least FSC": await least("ours.mrc"), "RELION's": await least("theirs.mrc") },
      "RELION's seconds": median(rounds.map(({ peer }) => peer)).toFixed(1),
      ...{ "Speed-up, first run": ratio("peer", "cold"), "Later runs": ratio("peer", "stored") },
      "Over `--skip_gridding`": ratio("quick", "stored"),
    });
  }
  printTable(rows);

  const peaks = [3000, 30_000].map((count) => {
    projected(folder, "true.mrc", "p", { count });
    const { mebibytes } = [0, 1].map(() => em(folder, "home", "reconstruct", "p.star", "--out", "ours.mrc"))[1];
    return { Particles: count, "Peak MiB": Math.round(mebibytes) };
  });
  printTable(peaks);
});
