import type { Operation } from "../engine/operation.js";
import { cProblem } from "./c-problem.js";
import { openclProblem } from "./opencl-problem.js";
import { transposeSquares } from "./plain.js";
import { type Squares, squaresOf } from "./squares.js";

/** Transposes each of the squares in place. Its one buffer is `data`. */
export function squaresOperation(squares: Squares): Operation {
  return {
    name: "swap-axes",
    size: { ...squares },
    bytes: squares.bytes,
    plain: ({ data }) => transposeSquares(squares, data!),
    problems: { c: () => cProblem(squares), opencl: ({ device }) => openclProblem(squares, device) },
  };
}

/** Transposes one square matrix in place. Its one buffer is `data`, of exactly the matrix's bytes. */
export function squareOperation(side: number, elementBytes: number): Operation {
  return squaresOperation(squaresOf([side, side], [1, 0], elementBytes));
}
