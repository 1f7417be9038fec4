import type { DeviceInfo } from "../devices/device.js";
import { f64, i8, i32, local, output, scratch, struct, symbol } from "../problem/arguments.js";
import type { KernelDescription } from "../problem/kernel.js";
import type { Launch } from "../problem/launch.js";
import { defineProblem, type Problem } from "../problem/problem.js";
import type { Result } from "../problem/result.js";

/** A problem, and what is wrong with its results. */
export interface Check {
  readonly name: string;
  readonly problem: Problem;
  fault(results: readonly Result[]): string | undefined;
}

const [THREADS, GROUP] = [256, 64];
const kernel = (entry: string): KernelDescription => ({ file: new URL("features.cu", import.meta.url), entry });

interface Shared {
  readonly parameters: { readonly RUN: readonly number[] };
  readonly launch: Launch;
  reference(): { out: Float32Array };
}

/** What the problems have in common. `value` is what each thread must write. */
function sharing(value: (index: number) => number): Shared {
  return {
    parameters: { RUN: [1] },
    launch: { threads: THREADS, group: GROUP },
    reference: () => ({ out: Float32Array.from({ length: THREADS }, (_, index) => value(index)) }),
  };
}

function firstFailure(results: readonly Result[]): string | undefined {
  const failed = results.find(({ status }) => status !== "ok");
  return failed && `${failed.status}: ${failed.message}`;
}

export function checksFor({ limits, emulated }: DeviceInfo): Check[] {
  const out = output(Float32Array, THREADS);
  const words = limits!.localBytes / 4;
  const works = (name: string, problem: Problem): Check => ({ name, problem, fault: firstFailure });
  const line = defineProblem({
    ...sharing((index) => 7 - 1.5 * index),
    kernel: kernel("shapes::line<float, FACTOR>"),
    parameters: { FACTOR: [3] },
    args: { out, line: struct({ sign: i8(-1), slope: f64(0.5) }), offset: i32(7) },
  });
  const resources: Check = {
    name: "registers are recorded",
    problem: line,
    fault: ([result]) => (result!.resources?.registers ? undefined : "the compiler reported none."),
  };
  return [
    works("a template, with a struct and a scalar", line),
    works(
      "constant memory",
      defineProblem({
        ...sharing((index) => 5 + (index % 4)),
        kernel: kernel("look_up"),
        args: { out, table: symbol(Float32Array.of(5, 6, 7, 8)) },
      }),
    ),
    works(
      `${4 * words} bytes of dynamic shared memory`,
      defineProblem({
        ...sharing((index) => index ^ (GROUP - 1)),
        kernel: kernel("reverse"),
        args: { out, words: i32(words), staged: local(Float32Array, words) },
      }),
    ),
    works(
      "cuda_fp16.h",
      defineProblem({
        ...sharing((index) => 2048 + index + [0, -1, 0, 1][index % 4]!),
        kernel: kernel("round_to_half"),
        options: ["-DHALF"],
        args: { out },
        check: { absolute: 0, relative: 0 },
      }),
    ),
    works("streams and copies", streams()),
    recovery(),
    timing(),
    ...(emulated ? [] : [resources]),
  ];
}

function streams(): Problem {
  const { launch, ...rest } = sharing((index) => 3 * index);
  return defineProblem({
    ...rest,
    kernels: { add: kernel("add_place") },
    args: { out: output(Float32Array, THREADS), other: scratch(Float32Array, THREADS) },
    host(host) {
      for (let round = 0; round < 2; round++) host.queue(1).launch("add", ["other"], launch);
      host.barrier();
      host.queue(2).copy("out", "other");
      host.queue(2).launch("add", ["out"], launch);
    },
  });
}

function recovery(): Check {
  return {
    name: "a run goes on after an illegal address",
    problem: defineProblem({
      ...sharing((index) => index),
      kernel: kernel("stray"),
      parameters: { IS_FAR: [1, 0] },
      args: { out: output(Float32Array, THREADS), is_far: (p) => i32(p.IS_FAR) },
    }),
    fault: ([strayed, ...rest]) =>
      strayed!.status === "crash" ? firstFailure(rest) : `the stray store gave ${strayed!.status}.`,
  };
}

function timing(): Check {
  return {
    name: "64 times the work takes longer",
    problem: defineProblem({
      ...sharing((index) => index),
      kernel: kernel("spin"),
      parameters: { ROUNDS: [1000, 64_000] },
      args: { out: output(Float32Array, THREADS), rounds: (p) => i32(p.ROUNDS) },
    }),
    fault(results) {
      const [short, long] = results.map(({ timeMs }) => timeMs ?? 0);
      return (
        firstFailure(results) ??
        (short! > 0 && long! > 2 * short! ? undefined : `the times are ${short} and ${long} ms.`)
      );
    },
  };
}
