// The time that auto takes to choose, for each evaluation.
import { readdirSync } from "node:fs";
import { readResults, replay, strategyNamed } from "../dist/index.js";
import { mean, printTable, publicData } from "./harness.js";
import { thinkingInVastSpace } from "./vast-space.js";

const recordings = readdirSync(publicData("spaces")).map((name) => readResults(publicData(`spaces/${name}`)));
const large = recordings.filter(({ results }) => results.length > 10_000);
const over = (some, budget) => some.map((recording) => replay(recording, { budget, runs: 1 }).thinkingMs);
const row = (Search, times) => ({
  Search,
  Mean: `${mean(times).toFixed(1)} ms`,
  Worst: `${Math.max(...times).toFixed(1)} ms`,
});

printTable([
  row(`200 evaluations, ${recordings.length} spaces`, over(recordings, 200)),
  row(`2,000 evaluations, ${large.length} spaces`, over(large, 2000)),
  row("2,000 evaluations among 10^11", [thinkingInVastSpace(strategyNamed("auto"), 2000)]),
]);
