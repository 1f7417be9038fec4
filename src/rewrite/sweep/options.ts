import type { BufferArgument } from "../../problem/arguments.js";
import type { TypedArray } from "../../problem/elements.js";
import type { KernelOptions } from "../../runtime/options.js";
import type { Configuration } from "../../space/parameter.js";

export interface SweepOptions
  extends Pick<KernelOptions, "budget" | "strategy" | "seed" | "frozen" | "verbose" | "onEvent" | "name"> {
  /** Default: the first for the kernel's language. */
  readonly device?: string | undefined;
  /** The bytes of the device's memory that the tasks' buffers may take. Default: an eighth of it, up to 1 GiB. */
  readonly memory?: number | undefined;
  /** Values to use instead of tuning. The rest are the defaults. */
  readonly configuration?: Configuration | undefined;
  /** The folder of the store and the build cache. */
  readonly home?: string | undefined;
}

/** The buffers that a task has written. */
export type TaskResult<A = unknown> = unknown extends A
  ? Record<string, TypedArray>
  : {
      [N in keyof A as A[N] extends BufferArgument<TypedArray, "output" | "inout">
        ? N
        : never]: A[N] extends BufferArgument<infer T> ? T : never;
    };
