import type { Host } from "../problem/host.js";
import type { Launch } from "../problem/launch.js";
import type { ParameterLists, Problem, ProblemDescription } from "../problem/problem.js";
import type { Size } from "../problem/size.js";
import type { Configuration } from "../space/parameter.js";

/** `gpu` serves OpenCL and CUDA. */
export type Target = "gpu" | "c" | "wgsl";

/** What must be computed, whichever kernel does it. */
export type Task<A = Problem["args"]> = Pick<ProblemDescription<ParameterLists, A>, "args" | "check" | "accuracy"> &
  Required<Pick<ProblemDescription<ParameterLists, A>, "reference" | "work">>;

/** The launch covers `extent`, and each group a `tile` of that. A group has `block_size_x` threads, by _y and _z. */
export interface Tiling {
  readonly extent: readonly number[];
  readonly tile: readonly string[];
}

/** One kernel for a task. Conditions and tiles are expressions as T1 has them, so that it can be exported. */
export interface Variant {
  readonly file: URL;
  /** It takes the task's arguments. */
  readonly entry: string;
  /** The first value of each makes the plain, untuned kernel. */
  readonly parameters: ParameterLists;
  readonly conditions?: readonly string[];
  /** Macros that are not tuned. */
  readonly constants?: Configuration;
  readonly options?: readonly string[];
  readonly tiling?: Tiling;
  readonly composition?: Composition;
}

/** For a task that may take several launches. */
export interface Composition {
  /** The file's other kernels. */
  readonly entries?: readonly string[];
  readonly scratch?: Problem["args"];
  /** `launch` follows from the variant's tiling. */
  host(host: Host, p: Readonly<Record<string, number>>, launch: Launch): void;
  /** With these values one launch of the variant's entry does it all, if there are such values. */
  readonly single?: Configuration;
}

export type Benchmark<S extends Size = Size> = {
  readonly name: string;
  readonly summary: string;
  /** Tiles do not divide the small one. */
  readonly sizes: { readonly small: S; readonly full: S };
  /** Of one with tuned precisions: a tight, a middling and a loose limit. The middling one is its default. */
  readonly errorLimits?: readonly [number, number, number];
  task(size: S): Task;
} & { readonly [T in Target]?: (size: S) => Variant };

/** Gives a benchmark's functions the type of its sizes. */
export function benchmark<S extends Size>(description: Benchmark<S>): Benchmark {
  return description as unknown as Benchmark;
}

/** Gives a task's reference the types of its arguments. */
export function taskOf<A>(task: Task<A>): Task {
  return task as unknown as Task;
}

/** Values for the parameter LANES. */
export const LANES: readonly number[] = [1, 2, 4, 8, 16];
export const SWITCH: readonly number[] = [0, 1];
