// What `auto` loses when 8 evaluations are in flight, and gains from a different device beside it, on recorded GPU spaces.
// The tuner's own loop runs on devices that take each configuration's recorded duration, on a simulated clock.
// Usage: node bench/in-flight.js [runs]
import { readdirSync } from "node:fs";
import { readResults, seededRandom, strategyNamed } from "../dist/index.js";
import { FASTEST } from "../dist/problem/goal.js";
import { runningMs } from "../dist/problem/result.js";
import { Course } from "../dist/tuning/course.js";
import { Peers } from "../dist/tuning/peers.js";
import { recordedSpace } from "../dist/tuning/recorded-space.js";
import { Stopper } from "../dist/tuning/stopping.js";
import { Stream } from "../dist/tuning/stream.js";
import { mean, printTable, publicData } from "./harness.js";

const runs = Number(process.argv[2] ?? 20);
const COUNTS = [10, 25, 50, 100, 200];
const spaces = readdirSync(publicData("spaces")).map((name) => ({
  kernel: name.split("-")[0],
  recording: readResults(publicData(`spaces/${name}`)),
}));

function courseOn(space, seed, budget, parallel) {
  const stopper = new Stopper({ count: budget }, space, { started: 0, share: 1, now: () => 0 });
  const fixed = { strategy: strategyNamed("auto"), priors: [], first: [], keepGoing: true, goal: FASTEST };
  return new Course({ ...fixed, space, random: seededRandom(seed), stopper, budget, parallel });
}

/** The results in the order in which they were begun, since a budget of n pays for the first n of those. */
async function search(recording, devices, budget, seed) {
  const { space, resultAt } = recordedSpace(recording);
  const [begun, running] = [[], []];
  let clockMs = 0;
  const evaluate = ({ job: { result } }, keep) =>
    new Promise((resolve) => {
      begun.push(result);
      running.push({ endsMs: clockMs + (result.compileMs ?? 0) + runningMs(result), end: () => resolve(keep({}, "")) });
    });
  const endEarliest = () => {
    const earliest = running.sort((a, b) => a.endsMs - b.endsMs).shift();
    clockMs = earliest?.endsMs;
    earliest?.end();
  };
  const setup = { space, candidateAt: (point) => ({ job: { result: resultAt(point) } }), worker: {}, gauges: {} };
  const stream = new Stream(setup, FASTEST, { devices, lanes: devices, evaluate, async interrupt() {} });
  const course = courseOn(space, seed, budget, () => stream.parallelFor(budget));
  const trials = stream.trials(course, { recall() {}, record: ({ job }) => job.result });
  do setImmediate(endEarliest);
  while (!(await trials.next()).done);
  return begun;
}

/** Two devices that take turns, each with the other's results as they come. Gives the first one's. */
function searchBeside(recordings, budget, seed) {
  const all = [];
  const members = recordings.map((recording, index) => {
    const [{ space, resultAt }, results] = [recordedSpace(recording), []];
    const own = () => ({ parameters: recording.parameters, results });
    all.push(own);
    return {
      resultAt,
      results,
      peers: new Peers(all, own, {}),
      course: courseOn(space, seed + 1000 * index, budget, () => 1),
    };
  });
  for (let step = 0; step < budget; step++) {
    for (const { resultAt, results, peers, course } of members) {
      const [point] = course.next(1);
      results.push(resultAt(point));
      course.take(point, results.at(-1));
      const news = peers.news();
      if (news) course.advise(news);
    }
  }
  return members[0].results;
}

/** After each evaluation, the optimum's time over the best so far: the mean of all spaces and runs. */
async function curveOf(among, budget, resultsOf) {
  const curves = [];
  for (const space of among) {
    const optimumMs = space.recording.results.reduce(
      (least, { timeMs }) => Math.min(least, timeMs ?? Infinity),
      Infinity,
    );
    for (let seed = 0; seed < runs; seed++) {
      const scores = (await resultsOf(space, seed)).map(({ timeMs }) => optimumMs / (timeMs ?? Infinity));
      for (let index = 1; index < budget; index++) scores[index] = Math.max(scores[index] ?? 0, scores[index - 1]);
      curves.push(scores);
    }
  }
  return Array.from({ length: budget }, (_, index) => mean(curves.map((curve) => curve[index])));
}

const rowOf = (label, cell) => ({
  "Evaluations, one at a time": label,
  ...Object.fromEntries(COUNTS.map((n) => [n, cell(n)])),
});
const one = await curveOf(spaces, 200, ({ recording }, seed) => search(recording, 1, 200, seed));
const eight = await curveOf(spaces, 400, ({ recording }, seed) => search(recording, 8, 400, seed));
const needed = (count) => eight.findIndex((score) => score >= one[count - 1]) + 1 || Infinity;
printTable([
  rowOf("Score", (count) => one[count - 1].toFixed(3)),
  rowOf("Score of as many, 8 in flight", (count) => eight[count - 1].toFixed(3)),
  rowOf(
    "Evaluations that 8 in flight need for the first score",
    (count) => `${needed(count)} (${(needed(count) / count).toFixed(2)})`,
  ),
]);

const othersOf = (space) => spaces.filter((other) => other !== space && other.kernel === space.kernel);
const paired = spaces.filter((space) => othersOf(space).length > 0);
const alone = await curveOf(paired, 100, ({ recording }, seed) => search(recording, 1, 100, seed));
const beside = await curveOf(paired, 100, (space, seed) =>
  searchBeside([space.recording, othersOf(space)[seed % othersOf(space).length].recording], 100, seed),
);
printTable([
  rowOf(`Alone (${paired.length} spaces)`, (count) => alone[count - 1]?.toFixed(3) ?? ""),
  rowOf("Beside a different GPU", (count) => beside[count - 1]?.toFixed(3) ?? ""),
]);
