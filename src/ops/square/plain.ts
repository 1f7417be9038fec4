import { type Words, wordBytesFor, wordsOf } from "../engine/arrays.js";
import { blockOrder } from "./block-order.js";
import type { Squares } from "./squares.js";

/** Few enough rows that they stay in the cache even when their stride is a power of two. */
const TILE = 8;
/** The side of the blocks that are put in order. */
const BLOCK = 128;

/** The TypeScript version. */
export function transposeSquares({ count, side, cellBytes, rowBytes, squareBytes }: Squares, data: Uint8Array): void {
  const wordBytes = wordBytesFor(cellBytes, data);
  const words = wordsOf(data, wordBytes);
  const [cell, row, square] = [cellBytes / wordBytes, rowBytes / wordBytes, squareBytes / wordBytes];
  const blocks = [...blockOrder({ order: "triangular", rows: Math.ceil(side / BLOCK) })];
  for (let start = 0; start < count * square; start += square) {
    for (const { x, y } of blocks) {
      const [bottom, right] = [Math.min(side, (y + 1) * BLOCK), Math.min(side, (x + 1) * BLOCK)];
      for (let top = y * BLOCK; top < bottom; top += TILE) {
        for (let left = x * BLOCK; left < right && left <= top; left += TILE) {
          swapTile(words, start, cell, row, top, Math.min(top + TILE, bottom), left);
        }
      }
    }
  }
}

/** Swaps those cells of a tile that are below the main diagonal with their mirror images. */
function swapTile(
  words: Words,
  start: number,
  cell: number,
  row: number,
  top: number,
  end: number,
  left: number,
): void {
  for (let y = top; y < end; y++) {
    let lower = start + y * row + left * cell;
    let upper = start + left * row + y * cell;
    for (let x = Math.min(TILE, y - left); x > 0; x--, upper += row) {
      for (let word = 0; word < cell; word++, lower++) {
        const held = words[lower]!;
        words[lower] = words[upper + word]!;
        words[upper + word] = held;
      }
    }
  }
}
