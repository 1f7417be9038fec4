import type { TypedArray } from "../../problem/elements.js";
import type { Operation } from "../engine/operation.js";
import type { CVersion } from "./c-version.js";
import { plainTransform } from "./plain.js";
import type { Floats, Transform } from "./transform.js";

/** Its buffers are `src` and `dst`, and on `c` also `tables`. */
export function fftOperation(transform: Transform, cVersion: () => CVersion): Operation<TypedArray> {
  const { shape, batch, scalar, scalarBytes, isReal, inverse, overwrite, scale, srcLength, dstLength } = transform;
  const [columns, rows = 1, planes = 1] = shape.toReversed() as [number, ...number[]];
  let plain: ReturnType<typeof plainTransform> | undefined;
  return {
    name: "fft",
    size: { planes, rows, columns, batch, scalar, isReal, inverse, overwrite, scale },
    bytes: Math.max(srcLength, dstLength) * scalarBytes,
    checksArrays: true,
    plain({ src, dst }) {
      plain ??= plainTransform(transform);
      plain(src as Floats, dst as Floats);
    },
    problems: { c: () => cVersion().problem },
    fill(name, bytes) {
      if (name === "tables") cVersion().writeAllTables(bytes);
      else fillWithNoise(scalar === "float32" ? new Float32Array(bytes.buffer) : new Float64Array(bytes.buffer));
    },
  };
}

/** White and without a mean, so that no part of the spectrum is so large that its rounding drowns the rest. */
export function fillWithNoise(floats: Floats): void {
  for (let index = 0, state = 1; index < floats.length; index++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    floats[index] = state / 2 ** 31;
  }
}
