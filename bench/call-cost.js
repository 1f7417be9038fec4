// What a call of a tuned kernel costs beyond the bare native call, and whether memory stays flat.
// Usage: node --expose-gc bench/call-cost.js [variants]
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import koffi from "koffi";
import { defineProblem, f32, i32, inout, input, openTuner } from "../dist/index.js";
import { inEmptyFolder, median, printTable, timeOf } from "./harness.js";

const VARIANTS = Number(process.argv[2] ?? 1000);
const CALLS = 100_000;
const source =
  "void add(float *y, const float *x, float a, int n) { for (int i = 0; i < n; i++) y[i] += a * x[i] + 0 * A; }";
const problemAt = ({ n, variants }) =>
  defineProblem({
    kernel: { source, language: "c", entry: "add" },
    parameters: { A: Array.from({ length: variants }, (_, index) => index) },
    defaults: { A: 0 },
    args: { y: inout(Float32Array, n), x: input(Float32Array, n), a: f32(1), n: i32(n) },
  });
const n = 64;
const [y, x] = [new Float32Array(n), new Float32Array(n).fill(1)];

const microsecondsOf = async (loop) => (1000 * (await timeOf(loop))) / CALLS;

function memory(After) {
  globalThis.gc();
  const { rss, heapUsed } = process.memoryUsage();
  return { After, Resident: `${(rss / 1e6).toFixed(0)} MB`, Heap: `${(heapUsed / 1e6).toFixed(1)} MB` };
}

await inEmptyFolder(async (home) => {
  const tuner = await openTuner("c", { home });
  const add = tuner.kernel(problemAt, { strategy: "random", budget: VARIANTS });
  const size = { n, variants: 2 };
  await add.tune({ y, x }, size);
  execFileSync("cc", ["-O3", "-march=native", "-DA=0", "-shared", "-fPIC", "-xc", "-", "-o", join(home, "bare.so")], {
    input: source,
  });
  const bare = koffi.load(join(home, "bare.so")).func("void add(float *, const float *, float, int)");
  const loops = {
    "The bare call through koffi": () => {
      for (let call = 0; call < CALLS; call++) bare(y, x, 2, n);
    },
    "Tuned, the same arguments": async () => {
      for (let call = 0; call < CALLS; call++) await add({ y, x, a: 2 }, size);
    },
    "Tuned, a new scalar each time": async () => {
      for (let call = 0; call < CALLS; call++) await add({ y, x, a: call }, size);
    },
    "Tuned, two arrays swapped each time": async () => {
      for (let call = 0; call < CALLS; call++) await add(call % 2 ? { y, x, a: 0 } : { y: x, x: y, a: 0 }, size);
    },
  };
  const rounds = [];
  const memories = [];
  for (let round = 1; round <= 5; round++) {
    rounds.push([]);
    for (const loop of Object.values(loops)) rounds.at(-1).push(await microsecondsOf(loop));
    if (round === 1 || round === 5) memories.push(memory(`${(3 * round * CALLS).toLocaleString("en-US")} calls`));
  }
  const medianOf = (read) => `${median(rounds.map(read)).toFixed(2)} µs`;
  printTable(
    Object.keys(loops).map((Call, index) => ({
      Call,
      Time: medianOf((round) => round[index]),
      "Beyond the bare call": medianOf((round) => round[index] - round[0]),
    })),
  );

  let built = 0;
  const onEvent = () => ++built % (VARIANTS / 4) === 0 && memories.push(memory(`${built} variants`));
  const many = tuner.kernel(problemAt, { strategy: "random", budget: VARIANTS, onEvent });
  await many.tune({ y: new Float32Array(n), x: new Float32Array(n).fill(1) }, { n, variants: VARIANTS });
  printTable(memories);
  await tuner.close();
});
