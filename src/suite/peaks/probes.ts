// Kernels that do nothing but read, copy or compute.
import { f32, i32, input, output } from "../../problem/arguments.js";
import { generate, random } from "../../problem/generators.js";
import type { ParameterLists } from "../../problem/problem.js";
import { type Benchmark, benchmark, SWITCH, type Target, type Task, taskOf, type Variant } from "../benchmark.js";

type Amount = Record<"n" | "rounds", number>;

const MARKS = 8;
const MOVING = { block_size_x: [256, 1], LANES: [4, 16], CHAINS: [4], STREAMS: SWITCH, SPAN: [2 ** 14, 2 ** 18] };
/** A GPU wants many threads with narrow vectors, and a CPU few with wide ones. */
const SUITS_A_DEVICE = "(block_size_x == 1) == (SPAN > 16384) and (block_size_x == 1 or (LANES == 4 and STREAMS == 0))";
const FILLS_ITS_SPAN = "SPAN % (block_size_x * LANES * CHAINS) == 0";

function probe(entry: string, size: Amount, parameters: ParameterLists, task: (size: Amount) => Task): Benchmark {
  const { block_size_x: _, ...ofOneThread } = parameters;
  const variant = (file: string, n: number): Variant => ({
    ...{ file: new URL(file, import.meta.url), entry, parameters },
    tiling: { extent: [n], tile: ["SPAN"] },
  });
  const variants: Record<Target, (size: Amount) => Variant> = {
    gpu: ({ n }) => ({
      ...variant("peaks.cl", n),
      conditions: [parameters === MOVING ? SUITS_A_DEVICE : FILLS_ITS_SPAN],
    }),
    c: ({ n }) => ({
      file: variant("peaks.c", n).file,
      entry,
      parameters: { ...ofOneThread, LANES: [4, 8, 16] },
      constants: { COUNT: n },
    }),
    wgsl: ({ n }) => ({
      ...variant(parameters === MOVING ? "moving.wgsl" : "computing.wgsl", n),
      parameters: { block_size_x: [256, 64], SPAN: [2 ** 12] },
    }),
  };
  return benchmark({ name: entry, summary: "", sizes: { small: size, full: size }, task, ...variants });
}

/** 128 MiB is past most caches, and the largest buffer that every WebGPU device takes. */
const LARGE: Amount = { n: 2 ** 25, rounds: 1 };

export const reading: Benchmark = probe("read_all", LARGE, MOVING, ({ n }) => {
  const values = random(Float32Array, n, { max: 1e-9 });
  for (let mark = 1; mark <= MARKS; mark++) values[(mark * n) / MARKS - mark] = mark;
  return taskOf({
    args: { found: output(Float32Array, MARKS), values: input(values) },
    reference: { found: Array(MARKS).fill(1) },
    work: { bytes: 4 * n },
  });
});

export const copying: Benchmark = probe("copy_all", LARGE, MOVING, ({ n }) => {
  const values = random(Float32Array, n);
  return taskOf({
    args: { copies: output(Float32Array, n), values: input(values) },
    reference: { copies: values },
    work: { bytes: 8 * n },
  });
});

export const computing: Benchmark = probe(
  "compute_all",
  { n: 3 * 2 ** 20, rounds: 64 },
  { block_size_x: [256, 1], LANES: [1, 4, 8, 16], CHAINS: [12], STREAMS: [0], SPAN: [3 * 2 ** 10] },
  ({ n, rounds }) =>
    taskOf({
      args: {
        results: output(Float32Array, n),
        values: input(generate(Float32Array, n, (at) => at % 1000)),
        ...{ one: f32(1), rounds: i32(rounds) },
      },
      reference: ({ values }) => ({ results: values.map((value) => value + rounds) }),
      check: { absolute: 0 },
      work: { flops: 2 * n * rounds },
    }),
);
