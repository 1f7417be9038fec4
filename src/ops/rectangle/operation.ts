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
    // Enough to vary each parameter by itself, which finds more than a search of the whole space would.
    tuning: () => ({ budget: 30 }),
    problems: { c: () => cProblem(matrix), opencl: ({ device }) => openclProblem(matrix, device) },
  };
}
