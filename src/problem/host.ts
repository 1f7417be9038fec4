import type { LocalArgument, ScalarArgument, StructArgument } from "./arguments.js";
import type { TypedArray } from "./elements.js";
import type { Launch } from "./launch.js";

/** A part of a copy, in elements. By default it starts at both beginnings and takes all the rest of the source. */
export interface CopyRange {
  readonly to?: number;
  readonly from?: number;
  readonly length?: number;
}

/** Work on one queue runs in order. `K` names the kernels, and `V` has the arguments' values. */
export interface Queue<K = string, V = Record<string, unknown>> {
  /** Each argument is the name of one of the problem's, or a value such as `i32(step)`. */
  launch(
    kernel: K,
    args: readonly (keyof V | ScalarArgument | StructArgument | LocalArgument)[],
    launch?: Launch,
  ): void;
  copy(to: BufferIn<V>, from: BufferIn<V>, range?: CopyRange): void;
}

type BufferIn<V> = { [N in keyof V]: V[N] extends TypedArray ? N : unknown extends V[N] ? N : never }[keyof V];

/** What a composition's `host` function works with. It is itself queue 0. All its work is finished at its end. */
export interface Host<K = string, V = Record<string, unknown>> extends Queue<K, V> {
  /** The scalars and structs. */
  readonly values: Omit<V, BufferIn<V>>;
  /** Another queue, from 0 to 15, whose work may overlap with that of the rest. */
  queue(index: number): Queue<K, V>;
  /** What follows, on any queue, waits for all that came before. */
  barrier(): void;
  /** Waits for all queues, and gives a copy of the buffer, or of its first `length` elements. */
  read<N extends BufferIn<V>>(name: N, length?: number): Promise<V[N]>;
  /** Comes after all earlier work. `offset` is in elements. */
  write<N extends BufferIn<V>>(name: N, data: V[N], offset?: number): void;
}
