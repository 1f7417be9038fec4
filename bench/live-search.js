// How far behind the true best auto ends with a fifth of a live C space, beside exhaustive search's own winner.
// Usage: node bench/live-search.js [seeds]
import { inProject, kernelsmith, median, peer, printTable } from "./harness.js";

const seeds = Number(process.argv[2] ?? 9);
const winner = async (...words) =>
  (await kernelsmith("tune", inProject("examples/matmul/matmul.ts"), ...words)).output.best.configuration;

const winners = [await winner("--strategy", "exhaustive")];
for (let seed = 0; seed < seeds; seed++) winners.push(await winner("--budget", "20%", "--seed", `${seed}`));
const [exhaustive, ...auto] = (await peer("remeasure.py", "matmul", JSON.stringify(winners))).output;
const percent = (share) => `${(100 * share).toFixed(1)}%`;
printTable([
  { Search: "`exhaustive`", "Behind the best": percent(exhaustive), Worst: "" },
  {
    Search: `\`auto\`, 20%, ${seeds} seeds`,
    "Behind the best": percent(median(auto)),
    Worst: percent(Math.max(...auto)),
  },
]);
