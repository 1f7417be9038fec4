import { productOf } from "./numbers.js";
import { type LineTransform, plainLine } from "./plain-line.js";
import type { Floats, Transform } from "./transform.js";

interface Axis {
  readonly line: Float64Array;
  readonly transform: LineTransform;
  /** Between neighbours in the spectrum, in reals. */
  readonly stride: number;
}

/** The TypeScript version: one line at a time, in double precision. An inverse is the conjugate of a forward one. */
export function plainTransform(transform: Transform): (src: Floats, dst: Floats) => void {
  const { shape, spectrumShape, batch, isReal, inverse, overwrite, scale, srcLength, dstLength } = transform;
  const axes = shape.map((n, axis) => ({
    line: new Float64Array(2 * n),
    transform: plainLine(n),
    stride: 2 * productOf(spectrumShape.slice(axis + 1)),
  }));
  const last = axes.pop()!;
  const others = axes.filter(({ line }) => line.length > 2);
  const [srcItem, dstItem] = [srcLength / batch, dstLength / batch];
  const Type = transform.scalar === "float32" ? Float32Array : Float64Array;
  const copy = isReal && inverse && !overwrite && others.length > 0 ? new Type(srcItem) : undefined;
  return (src, dst) => {
    for (let item = 0; item < batch; item++) {
      const from = src.subarray(item * srcItem, (item + 1) * srcItem);
      const to = dst.subarray(item * dstItem, (item + 1) * dstItem);
      if (isReal && inverse) {
        copy?.set(from);
        for (const axis of others) alongAxis(axis, copy ?? from, copy ?? from, -1, 1);
        toReal(last, copy ?? from, to, scale);
        continue;
      }
      if (isReal) fromReal(last, from, to, scale);
      else alongAxis(last, from, to, inverse ? -1 : 1, scale);
      for (const axis of others) alongAxis(axis, to, to, inverse ? -1 : 1, 1);
    }
  };
}

/** About what `plainTransform` holds: a line, its roots and a spare for each axis, and the copy of a spectrum. */
export function plainBytesOf({ shape, isReal, inverse, overwrite, srcLength, batch, scalarBytes }: Transform): number {
  const copies = isReal && inverse && !overwrite && productOf(shape.slice(0, -1)) > 1;
  return shape.reduce((sum, n) => sum + 48 * n, copies ? (srcLength / batch) * scalarBytes : 0);
}

function alongAxis({ line, transform, stride }: Axis, from: Floats, to: Floats, sign: number, scale: number): void {
  for (let slab = 0; slab < from.length; slab += (stride * line.length) / 2) {
    for (let start = slab; start < slab + stride; start += 2) {
      for (let j = 0, at = start; j < line.length; j += 2, at += stride) {
        line[j] = from[at]!;
        line[j + 1] = sign * from[at + 1]!;
      }
      transform(line);
      for (let j = 0, at = start; j < line.length; j += 2, at += stride) {
        to[at] = scale * line[j]!;
        to[at + 1] = scale * sign * line[j + 1]!;
      }
    }
  }
}

function fromReal({ line, transform }: Axis, from: Floats, to: Floats, scale: number): void {
  const n = line.length / 2;
  const kept = n - (n % 2) + 2;
  for (let row = 0; row * n < from.length; row++) {
    line.fill(0);
    for (let j = 0; j < n; j++) line[2 * j] = from[row * n + j]!;
    transform(line);
    for (let j = 0; j < kept; j++) to[row * kept + j] = scale * line[j]!;
  }
}

function toReal({ line, transform }: Axis, from: Floats, to: Floats, scale: number): void {
  const n = line.length / 2;
  const kept = n - (n % 2) + 2;
  for (let row = 0; row * n < to.length; row++) {
    for (let j = 0; j < kept; j += 2) {
      const mirror = (2 * n - j) % (2 * n);
      line[j] = line[mirror] = from[row * kept + j]!;
      line[mirror + 1] = mirror === j ? 0 : from[row * kept + j + 1]!;
      line[j + 1] = -line[mirror + 1]!;
    }
    transform(line);
    for (let j = 0; j < n; j++) to[row * n + j] = scale * line[2 * j]!;
  }
}
