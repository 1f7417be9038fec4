import type { Access, BufferArgument } from "../../problem/arguments.js";
import { MAX_BUFFER_BYTES } from "../../problem/elements.js";

let zeros = new Uint8Array(0);

/**
 * Stands for an operation's array in a problem, whose data is never written. All share one buffer: untouched pages take
 * no memory, but once a process has reserved more than the machine has, Linux lets it start no compiler.
 */
export function placeholder<A extends Access>(access: A, bytes: number): BufferArgument<Uint8Array, A> {
  if (zeros.length < bytes) zeros = new Uint8Array(Math.min(MAX_BUFFER_BYTES, Math.max(bytes, 2 * zeros.length)));
  return { kind: "buffer", access, type: "uint8", data: zeros.subarray(0, bytes) };
}
