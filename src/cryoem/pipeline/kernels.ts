// Strategies and operations made of kernels.
import {
  type Argument,
  type Choice,
  type Configuration,
  type DeviceInfo,
  defineProblem,
  f32,
  i32,
  inout,
  input,
  type KernelOptions,
  type Problem,
  type Size,
  type TunedKernel,
  type Tuner,
} from "../../index.js";
import { type Described, type Operation, onlyOn, type Strategy } from "./operation.js";
import { lengthOf } from "./payload.js";

export interface KernelStrategy<N extends string, S extends Size> extends Omit<Strategy<N>, "prepare"> {
  sizeOf(data: Described<N>): S;
  /** Its buffers and scalars have the names of the operation's. */
  problemAt(size: S, device: DeviceInfo): Problem;
  /** They win over the pipeline's. */
  readonly tuning?: KernelOptions | undefined;
}

/** A strategy whose kernel tunes itself. Sizes share what they learn, as in any tuned kernel. */
export function kernelStrategy<N extends string, S extends Size>(strategy: KernelStrategy<N, S>): Strategy<N> {
  const kernels = new WeakMap<Tuner, TunedKernel<Configuration, unknown, Size>>();
  return {
    name: strategy.name,
    refusal: strategy.refusal,
    prepare({ tuner, tuning }, data) {
      const problemAt = (size: Size): Problem => strategy.problemAt(size as S, tuner.device);
      const options = { ...tuning, ...strategy.tuning };
      if (!kernels.has(tuner)) kernels.set(tuner, tuner.kernel(problemAt, options));
      const [kernel, size] = [kernels.get(tuner)!, strategy.sizeOf(data)];
      const isOwn = (other: Size): boolean => Object.keys(size).every((name) => other[name] === size[name]);
      const choice = (): Choice | undefined =>
        kernel.choices().find((each) => isOwn(each.size) && Object.keys(each.configuration).length > 0);
      return {
        run: (buffers, scalars) => kernel({ ...buffers, ...scalars }, size),
        choice,
        isTuning: () => !options.frozen && (choice()?.state ?? "tuning") === "tuning",
      };
    },
  };
}

export interface COperation<N extends string> extends Omit<Operation<N>, "strategies"> {
  /** Its function has the operation's name. It takes the data as `float *`, then the sizes, then the scalars. */
  readonly file: URL;
  sizes(data: Described<N>): Readonly<Record<string, number>>;
}

/** An operation that is one C function, with nothing to tune. */
export function cOperation<N extends string>(operation: COperation<N>): Operation<N> {
  const { name, file, takes, sizes, scalars = {} } = operation;
  const buffers = Object.keys(takes) as N[];
  const argumentOf = ([key, value]: [string, Size[string]]): [string, Argument] => {
    if (!(key in takes)) return [key, i32(Number(value))];
    const data = placeholder(Number(value));
    return [key, takes[key as N][0] === "read" ? input(data) : inout(data)];
  };
  const strategy = kernelStrategy<N, Size>({
    name: "its C kernel",
    refusal: onlyOn("c"),
    tuning: { frozen: true },
    sizeOf: (data) => ({ ...Object.fromEntries(buffers.map((key) => [key, lengthOf(data[key])])), ...sizes(data) }),
    problemAt: (size) =>
      defineProblem({
        kernel: { file, entry: name },
        parameters: {},
        defaults: {},
        options: C_OPTIONS,
        args: Object.fromEntries([
          ...Object.entries(size).map(argumentOf),
          ...Object.entries(scalars).map(([key, type]) => [key, type === "int" ? i32(0) : f32(0)]),
        ]),
      }),
  });
  return { ...operation, strategies: [strategy] };
}

let zeros = new Float32Array(0);

/**
 * Stands for data in a problem. All share one array that is never touched, and so takes no memory. Separate ones would add
 * up to more addresses than the machine has memory, and Linux would then let the process start no compiler.
 */
export function placeholder(length: number): Float32Array {
  if (zeros.length < length) zeros = new Float32Array(length);
  return zeros.subarray(0, length);
}

/** They let loops with square roots and comparisons be vectorised, and change no result. */
export const C_OPTIONS: readonly string[] = ["-fno-math-errno", "-fno-trapping-math"];
