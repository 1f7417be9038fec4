import type { Operation } from "../engine/operation.js";
import { cProblem } from "./c-problem.js";
import { type Matrix, matrixBytesOf } from "./matrix.js";
import { openclProblem } from "./opencl-problem.js";
import { transposePlainly } from "./plain.js";

/** Its one buffer, `data`, is the matrix and its room. */
export function rectangleOperation(matrix: Matrix): Operation {
  return {
    name: "transpose-in-place",
    size: { ...matrix },
    bytes: matrixBytesOf(matrix),
    plain: ({ data }) => transposePlainly(matrix, data!),
    problems: { c: () => cProblem(matrix), opencl: ({ device }) => openclProblem(matrix, device.limits!) },
  };
}
