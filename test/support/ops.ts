import fc from "fast-check";

/** A view at a byte offset, between margins that `isIntact` checks. */
export function fenced(bytes, offset = 0, seed = 0) {
  const whole = new Uint8Array(bytes + 256).fill(0xa5);
  const view = whole.subarray(64 + offset, 64 + offset + bytes);
  for (let index = 0; index < bytes; index++) view[index] = Math.imul(index + seed, 0x9e3779b1) >>> 24;
  const isIntact = () =>
    [whole.subarray(0, 64 + offset), whole.subarray(64 + offset + bytes)].every((margin) =>
      margin.every((byte) => byte === 0xa5),
    );
  return { view, isIntact };
}

export const DTYPES = { 1: "uint8", 2: "float16", 4: "float32", 8: "complex64", 16: "complex128" };

/** Permutes byte by byte, by the definition. */
export function permuted(src, shape, axes, size) {
  const strides = shape.map((_, axis) => shape.slice(axis + 1).reduce((product, extent) => product * extent, size));
  const dst = new Uint8Array(src.length);
  let at = 0;
  const walk = (level, from) => {
    if (level === axes.length) for (let byte = 0; byte < size; byte++) dst[at++] = src[from + byte];
    else for (let index = 0; index < shape[axes[level]]; index++) walk(level + 1, from + index * strides[axes[level]]);
  };
  walk(0, 0);
  return dst;
}

export const permutations = fc
  .record({
    shape: fc.array(fc.constantFrom(0, 1, 2, 2, 3, 3, 7, 15, 16, 16, 17, 64, 131), { maxLength: 5 }),
    size: fc.constantFrom(1, 2, 4, 8, 16),
    offset: fc.constantFrom(0, 1, 2, 4),
  })
  .filter(({ shape, size }) => shape.reduce((product, extent) => product * extent, size) < 200_000)
  .chain((each) =>
    fc.shuffledSubarray([...each.shape.keys()], { minLength: each.shape.length }).map((axes) => ({ ...each, axes })),
  );
