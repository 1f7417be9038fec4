// Kernels that do nothing but read, copy or compute.
import { f32, i32, input, output } from "../../problem/arguments.js";
import { generate, random } from "../../problem/generators.js";
import type { ParameterLists } from "../../problem/problem.js";
import { type Benchmark, benchmark, SWITCH, type Task, type Tiling, taskOf, type Variant } from "../benchmark.js";

type Amount = Record<"n" | "rounds", number>;

const MARKS = 8;

/** What a probe's kernels are tuned over. */
interface Kind {
  readonly parameters: ParameterLists;
  readonly condition: string;
  readonly shader: string;
}

const MOVING: Kind = {
  parameters: { block_size_x: [256, 1], LANES: [4, 16], CHAINS: [4], STREAMS: SWITCH, SPAN: [2 ** 14, 2 ** 18] },
  // A GPU wants many threads with narrow vectors, and a CPU few with wide ones.
  condition: "(block_size_x == 1) == (SPAN > 16384) and (block_size_x == 1 or (LANES == 4 and STREAMS == 0))",
  shader: "moving.wgsl",
};

const COMPUTING: Kind = {
  parameters: { block_size_x: [256, 1], LANES: [1, 4, 8, 16], CHAINS: [12], STREAMS: [0], SPAN: [3 * 2 ** 10] },
  condition: "SPAN % (block_size_x * LANES * CHAINS) == 0",
  shader: "computing.wgsl",
};

function probe(
  entry: string,
  size: Amount,
  { parameters, condition, shader }: Kind,
  task: (size: Amount) => Task,
): Benchmark {
  const { block_size_x: _, ...ofOneThread } = parameters;
  const inFile = (name: string): Pick<Variant, "file" | "entry"> => ({ file: new URL(name, import.meta.url), entry });
  const spans = (n: number): Tiling => ({ extent: [n], tile: ["SPAN"] });
  return benchmark({
    name: entry,
    summary: "",
    sizes: { small: size, full: size },
    task,
    gpu: ({ n }) => ({ ...inFile("peaks.cl"), parameters, conditions: [condition], tiling: spans(n) }),
    c: ({ n }) => ({
      ...inFile("peaks.c"),
      parameters: { ...ofOneThread, LANES: [4, 8, 16] },
      constants: { COUNT: n },
    }),
    wgsl: ({ n }) => ({
      ...inFile(shader),
      parameters: { block_size_x: [256, 64], SPAN: [2 ** 12] },
      tiling: spans(n),
    }),
  });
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

export const computing: Benchmark = probe("compute_all", { n: 3 * 2 ** 20, rounds: 64 }, COMPUTING, ({ n, rounds }) =>
  taskOf({
    args: {
      results: output(Float32Array, n),
      values: input(generate(Float32Array, n, (at) => at % 1000)),
      one: f32(1),
      rounds: i32(rounds),
    },
    reference: ({ values }) => ({ results: values.map((value) => value + rounds) }),
    check: { absolute: 0 },
    work: { flops: 2 * n * rounds },
  }),
);
