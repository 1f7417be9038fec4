// The optimum's time over the best found, on recorded GPU spaces.
// Usage: node bench/search.js [auto|priors|published] [runs]
import { readdirSync } from "node:fs";
import { readResults, replay, scoresAt, seededRandom, strategyNames } from "../dist/index.js";
import { mean, printTable, publicData } from "./harness.js";

const [part, runs = 20] = [process.argv[2], process.argv[3] && Number(process.argv[3])];
const COUNTS = [10, 25, 50, 100, 200];
/** These had no part in choosing auto's constants. */
const HELD_OUT = [
  "counters/KTConvolutionOutput_2080Ti.json.gz",
  "counters/KTConvolutionOutput_3090.json.gz",
  "counters/coulomb_2080Ti.json.gz",
  "results/kernel-tuner-unclosed-gemm-energy.json.gz",
];

const load = (path) => ({ kernel: path.split("-")[0], recording: readResults(publicData(path)) });
const spaces = readdirSync(publicData("spaces")).map((name) => load(`spaces/${name}`));
const random = seededRandom(0);

const otherGpus = (space) =>
  spaces.filter((other) => other !== space && other.kernel === space.kernel).map(({ recording }) => recording);
const fewOf = (recording) => ({ ...recording, results: random.shuffle(recording.results).slice(0, 200) });
function shuffled({ recording }) {
  const others = random.shuffle(recording.results);
  const results = recording.results.map(({ configuration }, index) => ({ ...others[index], configuration }));
  return [{ ...recording, results }];
}

function row(label, { among = spaces, priorsOf = () => [], budget = 200, ...options }) {
  const replays = among.map((space) => replay(space.recording, { ...options, budget, runs, priors: priorsOf(space) }));
  const cell = (count) => (count > budget ? "" : mean(replays.flatMap((each) => scoresAt(each, count))).toFixed(3));
  console.error(`${label}: done`);
  return { Search: label, ...Object.fromEntries(COUNTS.map((count) => [`at ${count}`, cell(count)])) };
}

const paired = spaces.filter((space) => otherGpus(space).length > 0);
const PARTS = {
  auto: () => [row("`auto`", {})],
  priors: () => [
    row(`\`auto\`, other GPUs as priors (${paired.length} spaces)`, { among: paired, priorsOf: otherGpus, budget: 25 }),
    row("The same, with 200 random results of each", {
      among: paired,
      priorsOf: (space) => otherGpus(space).map(fewOf),
      budget: 25,
    }),
    row("`auto`, a shuffled prior", { priorsOf: shuffled, budget: 100 }),
    ...["auto", "random"].map((strategy) =>
      row(`\`${strategy}\`, four other spaces`, { strategy, among: HELD_OUT.map(load), budget: 50 }),
    ),
  ],
  // Their defaults depend on the budget, so each column is a search of its own.
  published: () =>
    strategyNames
      .filter((name) => !["auto", "exhaustive", "counter-guided"].includes(name))
      .map((strategy) => {
        const cells = COUNTS.slice(1).map((budget) => [
          `at ${budget}`,
          row(strategy, { strategy, budget })[`at ${budget}`],
        ]);
        return { Search: `\`${strategy}\``, "at 10": "", ...Object.fromEntries(cells) };
      }),
};
printTable((part ? [PARTS[part]] : Object.values(PARTS)).flatMap((rows) => rows()));
