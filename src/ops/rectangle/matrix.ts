import { MAX_BUFFER_BYTES } from "../../problem/elements.js";
import { LINE } from "../cache-line.js";

export interface Matrix {
  readonly rows: number;
  readonly columns: number;
  readonly elementBytes: number;
  /** The elements after it that may be overwritten. */
  readonly room: number;
}

const MEGABYTE = 1_000_000;

export function matrixBytesOf({ rows, columns, elementBytes }: Matrix): number {
  return rows * columns * elementBytes;
}

/** The matrix and its room. */
export function dataBytesOf(matrix: Matrix): number {
  return matrixBytesOf(matrix) + matrix.room * matrix.elementBytes;
}

/** 2% of the matrix or 1 MB, in whole lines. A small matrix has no use for all of that. */
export function scratchBytesOf(matrix: Matrix): number {
  const bytes = matrixBytesOf(matrix);
  return wholeLines(Math.min(Math.max(bytes / 50, MEGABYTE), 4 * bytes + 16 * LINE));
}

/** Padding is minimal, so room past the size of the scratch buffer is left alone. */
export function withUsefulRoom(matrix: Matrix): Matrix {
  const bytes = Math.min(scratchBytesOf(matrix), MAX_BUFFER_BYTES - matrixBytesOf(matrix));
  return { ...matrix, room: Math.min(matrix.room, Math.floor(bytes / matrix.elementBytes)) };
}

export function wholeLines(bytes: number): number {
  return Math.floor(bytes / LINE) * LINE;
}
