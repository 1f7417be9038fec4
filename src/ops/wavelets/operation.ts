import type { Operation } from "../engine/operation.js";
import { cProblem } from "./c-problem.js";
import { isInteger } from "./lifting.js";
import { openclProblem } from "./opencl-problem.js";
import { transformPlainly } from "./plain.js";
import type { Transform } from "./transform.js";

/** Its one buffer is `data`. */
export function waveletOperation(transform: Transform): Operation {
  return {
    name: "wavelet",
    size: { ...transform, inverse: Number(transform.inverse) },
    bytes: transform.bytes,
    plain: ({ data }) => transformPlainly(transform, data!),
    problems: { c: () => cProblem(transform), opencl: ({ device }) => openclProblem(transform, device) },
    ...(isInteger(transform) ? {} : { fill: (_: string, bytes: Uint8Array) => fillWithFloats(transform, bytes) }),
  };
}

/** Arbitrary bits would be NaNs, which differ by the order of operands, and subnormals, which are slow. */
function fillWithFloats({ scalar }: Transform, { buffer }: Uint8Array): void {
  const floats = scalar === "float32" ? new Float32Array(buffer) : new Float64Array(buffer);
  for (let index = 0; index < floats.length; index++) floats[index] = Math.imul(index, index + 0x9e3779b1) >>> 24;
}
