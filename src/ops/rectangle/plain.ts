import { type Words, wordBytesFor, wordsOf } from "../engine/arrays.js";
import { type Matrix, scratchBytesOf } from "./matrix.js";
import { methodForProcessor } from "./methods.js";
import { scheduleOf } from "./schedule.js";
import type { CycleStep, EdgeStep, Spacing, TileStep } from "./steps.js";

interface Memory {
  readonly data: Words;
  readonly scratch: Words;
  /** Words in an element. */
  readonly size: number;
  readonly workBytes: number;
}

/** The first element of a block, and the elements from one of its rows to the next. */
interface Place {
  readonly words: Words;
  readonly at: number;
  readonly pitch: number;
}

const BLOCK = 32;
/** The most that tiles take of the scratch buffer at a time, unless one is larger. */
const ROUND_BYTES = 2 ** 18;

/** The TypeScript version, which takes the same steps as the C one. */
export function transposePlainly(matrix: Matrix, bytes: Uint8Array): void {
  const { steps, workBytes } = scheduleOf(matrix, methodForProcessor(matrix));
  const wordBytes = wordBytesFor(matrix.elementBytes, bytes);
  const scratch = wordsOf(new Uint8Array(scratchBytesOf(matrix)), wordBytes);
  const memory = { data: wordsOf(bytes, wordBytes), scratch, size: matrix.elementBytes / wordBytes, workBytes };
  for (const step of steps) {
    if (step.kind === "cycles") followCycles(memory, step);
    else if ("kept" in step) moveEdge(memory, step);
    else moveTiles(memory, step);
  }
}

function moveEdge({ data, scratch, size }: Memory, { kind, rows, columns, at, pitch, kept }: EdgeStep): void {
  if (kind === "restore") {
    turn({ words: data, at, pitch }, { words: scratch, at: kept, pitch: columns }, rows, columns, size);
    return;
  }
  for (let row = 0; row < rows; row++) {
    const from = (at + row * pitch) * size;
    scratch.set(data.subarray(from, from + columns * size), (kept + row * columns) * size);
  }
}

function moveTiles({ data, scratch, size, workBytes }: Memory, step: TileStep): void {
  const { kind, count, rows, columns, run, gap } = step;
  const area = rows * columns;
  const perRound = Math.max(1, Math.floor(Math.min(workBytes, ROUND_BYTES) / (area * size * data.BYTES_PER_ELEMENT)));
  for (let done = 0; done < count; done += perRound) {
    const tiles = Math.min(perRound, count - done);
    // Spreading moves elements up, so it starts at the end.
    const first = (kind === "spread" ? count - done - tiles : done) * area;
    const end = first + tiles * area;
    if (kind === "spread") {
      for (let at = first; at < end; at += area) {
        turn({ words: scratch, at: at - first, pitch: rows }, { words: data, at, pitch: columns }, rows, columns, size);
      }
    }
    for (let index = first, length = 0; index < end; index += length) {
      length = gap === 0 ? end - index : Math.min(end - index, run - (index % run));
      const [spaced, dense] = [placeOf(index, step) * size, (index - first) * size];
      if (kind === "spread") data.set(scratch.subarray(dense, dense + length * size), spaced);
      else scratch.set(data.subarray(spaced, spaced + length * size), dense);
    }
    if (kind === "gather") {
      for (let at = first; at < end; at += area) {
        turn({ words: data, at, pitch: rows }, { words: scratch, at: at - first, pitch: columns }, rows, columns, size);
      }
    }
  }
}

/** Two stages leave one matrix of slots. Its flags and one slot take far less of the scratch buffer than a tile did. */
function followCycles({ data, scratch, size }: Memory, step: CycleStep): void {
  const { rows, columns, width } = step;
  const length = width * size;
  const flags = new Uint8Array(scratch.buffer, length * scratch.BYTES_PER_ELEMENT, Math.ceil((rows * columns) / 8));
  flags.fill(0);
  for (let start = 1; start < rows * columns - 1; start++) {
    if (flags[start >>> 3]! & (1 << (start & 7))) continue;
    let to = placeOf(start * width, step) * size;
    scratch.set(data.subarray(to, to + length));
    for (let slot = start; ; ) {
      slot = (slot % rows) * columns + Math.floor(slot / rows);
      if (slot === start) break;
      flags[slot >>> 3]! |= 1 << (slot & 7);
      const from = placeOf(slot * width, step) * size;
      data.copyWithin(to, from, from + length);
      to = from;
    }
    data.set(scratch.subarray(0, length), to);
  }
}

function placeOf(index: number, { run, gap }: Spacing): number {
  return index + Math.floor(index / run) * gap;
}

/** Writes the transpose of a block of `rows` by `columns` elements, each of `size` words. */
function turn(to: Place, from: Place, rows: number, columns: number, size: number): void {
  const [target, source, stride] = [to.words, from.words, from.pitch * size];
  for (let top = 0; top < rows; top += BLOCK) {
    const height = Math.min(BLOCK, rows - top);
    for (let column = 0; column < columns; column++) {
      for (let word = 0; word < size; word++) {
        let write = (to.at + column * to.pitch + top) * size + word;
        let read = (from.at + top * from.pitch + column) * size + word;
        for (let row = 0; row < height; row++, write += size, read += stride) target[write] = source[read]!;
      }
    }
  }
}
