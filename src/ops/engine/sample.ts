import { type TypedArray, viewOf } from "../../problem/elements.js";
import { buffersOf, type Problem } from "../../problem/problem.js";
import { wordsOf } from "./arrays.js";
import type { Buffers, Operation } from "./operation.js";

/** Data to tune on. */
export function sampleOf(operation: Operation<TypedArray>, problem: Problem): Buffers<TypedArray> {
  const { fill = (_, bytes) => scramble(bytes) } = operation;
  const buffers = [...buffersOf(problem)].filter(([, { access }]) => access !== "scratch");
  return Object.fromEntries(
    buffers.map(([name, { access, type, data }]) => {
      const bytes = new Uint8Array(data.byteLength);
      if (access !== "output") fill(name, bytes);
      return [name, viewOf(type, bytes)];
    }),
  );
}

/** Bits in which no two places are alike. */
export function scramble(bytes: Uint8Array): void {
  const words = wordsOf(bytes, 4);
  for (let index = 0; index < words.length; index++) words[index] = Math.imul(index + 1, 0x9e3779b1) ^ (index >>> 7);
  for (let index = 4 * words.length; index < bytes.length; index++) bytes[index] = index + 1;
}
