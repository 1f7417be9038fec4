import { f32, i32, inout, input, inspect } from "kernelsmith";
import { gpuProblem } from "./gpu.js";

export const kindsOf = ({ findings }) => findings.map(({ kind }) => kind);
export const textAt = ({ sources }, { file, line }) => sources[file].split("\n")[line - 1];
export const accessTo = ({ accesses }, array, kind?) =>
  accesses.find((each) => each.array === array && each.kind === (kind ?? each.kind));

/** Inspects a CUDA kernel whose body is `lines`, so that line 2 is the first of them. */
export function inspectLines(lines, { launch = { groups: 2, group: 64 }, ...options } = {}) {
  const head =
    "__global__ void run(float *y, const float *x, int n, float a) { const int t = threadIdx.x, i = blockIdx.x * blockDim.x + t;";
  const args = { y: inout(Float32Array, 8192), x: input(Float32Array, 8192), n: i32(100), a: f32(0) };
  return inspect(gpuProblem("cuda", [head, ...lines, "}"].join("\n"), args, launch), { registers: 10, ...options });
}
