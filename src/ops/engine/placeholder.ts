import type { Access, BufferArgument } from "../../problem/arguments.js";
import { type ElementType, MAX_BUFFER_BYTES, type TypedArray, viewOf } from "../../problem/elements.js";

let zeros = new Uint8Array(0);

/**
 * Stands for an operation's array in a problem, whose data is never written. All share one buffer: untouched pages take
 * no memory, but once a process has reserved more than the machine has, Linux lets it start no compiler.
 */
export function placeholder<A extends Access>(access: A, bytes: number): BufferArgument<Uint8Array, A> {
  if (zeros.length < bytes) zeros = new Uint8Array(Math.min(MAX_BUFFER_BYTES, Math.max(bytes, 2 * zeros.length)));
  return { kind: "buffer", access, type: "uint8", data: zeros.subarray(0, bytes) };
}

/** The same for elements of another type. Floats are compared with a tolerance, where bytes must be equal. */
export function typedPlaceholder<A extends Access>(
  access: A,
  type: ElementType,
  bytes: number,
): BufferArgument<TypedArray, A> {
  return { kind: "buffer", access, type, data: viewOf(type, placeholder(access, bytes).data) };
}
