// The examples of rewriting, before and after: what inspect models for a GPU, and what PoCL measures. Arguments pick the
// tables, out of "modelled", "layouts" and "sweeps", and then the examples.
import { createJiti } from "jiti";
import { inspect, openTuner, sweep, tune } from "../dist/index.js";
import { inEmptyFolder, inProject, median, printTable, timeOf } from "./harness.js";

const BUDGET = 16;
const ROUNDS = 24;
const box = { nx: 258, ny: 130, nz: 66 };
const lattice = { nx: 100, ny: 100, nz: 30 };
/** A size, and the GPU on which the original does not coalesce, if that is not a current one. */
const LAYOUTS = {
  "structure/black-scholes": [{ count: 500_009 }],
  "structure/ell": [{ rows: 200_003, width: 27 }],
  "structure/lattice-boltzmann": [lattice],
  "grid/heat": [box, "8800gtx"],
  "grid/gauss-seidel": [box],
  "grid/lattice-boltzmann": [lattice],
  "coalescing/scale-rows": [{ rows: 8_003, columns: 501 }],
  "coalescing/mri-fhd": [{ voxels: 4_099, samples: 1_003 }, "8800gtx"],
  "coalescing/tpacf": [{ threads: 1_003, perThread: 128, others: 53 }],
};
/** A size, and how many tasks are run. */
const SWEEPS = [
  ["sweep/shortest-paths", { vertices: 1_031, degree: 4 }, 1_031],
  ["sweep/shortest-paths", { vertices: 4_099, degree: 4 }, 4_099],
  ["sweep/shortest-paths", { vertices: 65_537, degree: 4 }, 256],
  ["sweep/network", { inputs: 785, first: 301, second: 101, outputs: 11 }, 8_192],
  ["sweep/joint-histogram", { pixels: 65_537 }, 2_048],
  ["sweep/gaussian", { width: 157, height: 101 }, 2_048],
];

const words = process.argv.slice(2);
const tables = words.filter((word) => !word.includes("/"));
const isWanted = (name) => words.includes(name) || words.length === tables.length;
const figure = (value) => Number(value.toPrecision(3));

async function example(name, size) {
  const module = await createJiti(import.meta.url).import(inProject(`examples/rewrite/${name}.ts`));
  const problem = module[name.split("/")[1].replace(/-(.)/, (_, letter) => letter.toUpperCase())](size);
  return {
    problem,
    tasks: module.tasks,
    ...(await problem.rewriter(problem).then(({ defaults, start }) => ({ defaults, start }))),
  };
}

/** Sectors over the ideal: of all requests together, and of the worst line. */
async function sectorsOf(problem, set, gpu) {
  const kernels = problem.kernels ? Object.keys(problem.kernels) : [problem.kernel.entry];
  const accesses = [];
  for (const kernel of kernels) {
    const isNamed = problem.kernels || "SWEEP_TASKS" in set;
    accesses.push(...(await inspect(problem, { set, gpu, kernel: isNamed ? kernel : undefined })).accesses);
  }
  const global = accesses.filter(({ space }) => space === "global");
  const total = (key) => global.reduce((sum, each) => sum + each.requests * each[key], 0);
  const worst = Math.max(...global.map((each) => each.sectorsPerRequest / each.idealSectorsPerRequest));
  return [total("sectorsPerRequest") / total("idealSectorsPerRequest"), worst].map((each) => each.toFixed(2));
}

async function modelled() {
  const rows = [];
  const swept = Object.fromEntries(
    SWEEPS.filter(([, size]) => !(size.vertices > 2000)).map(([name, size]) => [name, [size]]),
  );
  for (const [name, [size, old]] of Object.entries({ ...LAYOUTS, ...swept }).filter(([name]) => isWanted(name))) {
    const { problem, defaults, start } = await example(name, size);
    for (const gpu of ["a100", ...(old ? [old] : [])]) {
      const [before, after] = [await sectorsOf(problem, defaults, gpu), await sectorsOf(problem, start, gpu)];
      rows.push({
        Example: name,
        GPU: gpu,
        Original: `${before[0]} (${before[1]})`,
        Rewritten: `${after[0]} (${after[1]})`,
      });
    }
  }
  printTable(rows);
}

/** Each takes the same buffers on the device from the host's layout through some launches, and back. */
function runsOf(tuner, problem, configurations) {
  const args = Object.entries(problem.args).filter(([, { kind, access }]) => kind === "buffer" && access !== "scratch");
  const buffers = Object.fromEntries(args.map(([name, { data }]) => [name, tuner.buffer(data)]));
  const read = () =>
    timeOf(() => Promise.all(args.map(([name, { access }]) => access !== "input" && buffers[name].read())));
  return configurations.map((configuration) => {
    const kernel = tuner.kernel(problem, { frozen: true, start: () => configuration });
    return async () => {
      for (const [name, { data }] of args) await buffers[name].write(data);
      const launches = [];
      for (let launch = 0; launch < 3; launch++) launches.push(await timeOf(() => kernel(buffers)));
      const [firstRead, laterRead] = [await read(), await read()];
      if (JSON.stringify(kernel.choices()[0].configuration) !== JSON.stringify(configuration))
        throw new Error(`${JSON.stringify(configuration)} did not run.`);
      return { first: launches[0], later: launches[2], firstRead, laterRead };
    };
  });
}

async function layouts(home) {
  const rows = [];
  for (const [name, [size]] of Object.entries(LAYOUTS).filter(([name]) => isWanted(name))) {
    const { problem, defaults, start } = await example(name, size);
    const { best, results } = await tune(problem, { device: "opencl", budget: BUDGET, home });
    const added = Object.keys(defaults).filter((key) => !problem.parameters.some((each) => each.name === key));
    const isOriginal = (configuration) => added.every((key) => configuration[key] === defaults[key]);
    const [fastest] = results
      .filter(({ status, configuration }) => status === "ok" && !isOriginal(configuration))
      .sort((a, b) => a.timeMs - b.timeMs);
    const changes = Object.entries(best.configuration).flatMap(([key, value]) =>
      value === defaults[key] ? [] : `${key}=${value}`,
    );
    const rival = isOriginal(best.configuration) ? fastest.configuration : best.configuration;
    const tuner = await openTuner("opencl", { home });
    const runs = runsOf(tuner, problem, [defaults, start, rival, best.configuration]);
    const samples = runs.map(() => []);
    for (let round = 0; round < ROUNDS; round++)
      for (const at of [...runs.keys()].map((turn) => (turn + round) % runs.length)) samples[at].push(await runs[at]());
    await tuner.close();
    // Noise only adds time, and would swamp a difference of medians.
    const [original, first, other, tuned] = samples.map((rounds) => {
      const least = (key) => Math.min(...rounds.map((each) => each[key]));
      return {
        ms: least("later"),
        convertMs: least("first") - least("later") + least("firstRead") - least("laterRead"),
      };
    });
    const convertMs = name.startsWith("coalescing") ? 0 : other.convertMs - original.convertMs;
    rows.push({
      Example: name,
      "Original, ms": figure(original.ms),
      "First rewrite": figure(first.ms),
      "Best rewrite": figure(other.ms),
      "Its conversions": figure(convertMs),
      "Launches to break even":
        other.ms < original.ms ? Math.max(1, Math.ceil(convertMs / (original.ms - other.ms))) : "never",
      "Tuned / original":
        changes.length === 0 ? "the original" : `${(tuned.ms / original.ms).toFixed(2)}, ${changes.join(" ")}`,
    });
  }
  printTable(rows);
}

/** The original kernels, tuned, with all that the tasks share left on the device. */
async function oneAtATime(problem, tasks, home, keep) {
  const tuner = await openTuner("opencl", { home });
  const kernel = tuner.kernel({ ...problem, rewriter: undefined }, { retune: false });
  const args = Object.entries(problem.args).filter(([, { kind }]) => kind === "buffer");
  const common = args.flatMap(([name, { access, data }]) =>
    access === "input" && !(name in tasks[0]) ? [[name, tuner.buffer(data)]] : [],
  );
  const written = args.filter(([, { access }]) => access === "output" || access === "inout");
  for (const task of tasks) {
    const results = Object.fromEntries(written.map(([name, { data }]) => [name, data.slice()]));
    const values = { ...Object.fromEntries(common), ...task, ...results };
    if (task === tasks[0]) await kernel.tune(values);
    await kernel(values);
    keep(results);
  }
  await tuner.close();
}

async function sweeps(home) {
  const rows = [];
  for (const [name, size, count] of SWEEPS.filter(([name]) => isWanted(name))) {
    const { problem, tasks: tasksOf } = await example(name, size);
    const tasks = tasksOf(count, size);
    const [last, samples] = [[], [[], []]];
    let width;
    const onEvent = ({ kind, result }) => {
      if (kind === "settled") width = result.configuration.SWEEP_TASKS;
    };
    const ways = [
      () => oneAtATime(problem, tasks, home, (results) => Object.assign(last, { 0: results })),
      async () => {
        for await (const results of sweep(problem, tasks, { device: "opencl", home, onEvent })) last[1] = results;
      },
    ];
    // The first round tunes, and the rest find the choice in the store.
    for (let round = 0; round < 4; round++) for (const [at, way] of ways.entries()) samples[at].push(await timeOf(way));
    const [a, b] = last.map((results) => Object.values(results)[0]);
    if (a.some((value, at) => Math.abs(value - b[at]) > 1e-4)) throw new Error(`${name} differs when swept.`);
    const [alone, swept] = samples.map(([, ...kept]) => median(kept) / 1000);
    rows.push({
      Example: `${name}, ${Object.values(size)[0]}`,
      Tasks: count,
      "One at a time, s": figure(alone),
      "Swept, s": figure(swept),
      SWEEP_TASKS: width,
      "Times as fast": (alone / swept).toFixed(2),
      "Tuning, s": figure(samples[1][0] / 1000 - swept),
    });
  }
  printTable(rows);
}

for (const table of [modelled, layouts, sweeps])
  if (tables.length === 0 || tables.includes(table.name)) await inEmptyFolder(table);
