import { InputError } from "../../errors/input-error.js";
import { bytesOfShape } from "../engine/arrays.js";
import { shown } from "../engine/shown.js";
import { checkedAxes } from "../permute/permutation.js";

/** What every swap of two equal axes comes to: square matrices of cells, each to be transposed where it lies. */
export interface Squares {
  readonly count: number;
  readonly side: number;
  /** A cell is one element, or the run of them along a last axis that stays. Only a single square has runs. */
  readonly cellBytes: number;
  /** From one row to the next, and from one square to the next. */
  readonly rowBytes: number;
  readonly squareBytes: number;
  /** Of the whole array. */
  readonly bytes: number;
}

/** Checks a row-major shape and NumPy's axes. */
export function squaresOf(shape: readonly number[], axes: readonly number[], elementBytes: number): Squares {
  if (!Array.isArray(shape) || shape.length < 2 || shape.length > 3) {
    throw new InputError(`shape must list 2 or 3 extents, such as [8, 512, 512], and is ${shown(shape)}.`);
  }
  const bytes = bytesOfShape(shape, elementBytes);
  const moved = checkedAxes(shape, axes).flatMap((axis, place) => (axis === place ? [] : [place]));
  if (moved.length === 3) {
    throw new InputError(`axes [${axes.join(", ")}] moves three axes. Use [1, 0, 2], [0, 2, 1] or [2, 1, 0].`);
  }
  const [first = 0, second = 0] = moved;
  const side: number = shape[first];
  if (side !== shape[second]) {
    throw new InputError(`axes ${first} and ${second} must have one extent, and have ${side} and ${shape[second]}.`);
  }
  if (moved.length === 0 || side === 1 || bytes === 0) return { ...stacked(1, 1, elementBytes), bytes };
  const third: number = shape[3 - first - second] ?? 1;
  if (second === 1) return stacked(1, side, third * elementBytes);
  const squares = stacked(third, side, elementBytes);
  if (first === 1 || third === 1) return squares;
  return { ...squares, rowBytes: third * squares.rowBytes, squareBytes: squares.rowBytes };
}

function stacked(count: number, side: number, cellBytes: number): Squares {
  const squareBytes = side * side * cellBytes;
  return { count, side, cellBytes, rowBytes: side * cellBytes, squareBytes, bytes: count * squareBytes };
}
