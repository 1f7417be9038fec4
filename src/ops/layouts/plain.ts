import { type Words, wordBytesFor, wordsOf } from "../engine/arrays.js";
import type { Conversion } from "./layout.js";
import { periodOf, routeOf, type Step, unitsOf } from "./route.js";
import { type Wording, wordingOf } from "./structure.js";

/** `count` records in tiles. */
interface Tiled {
  readonly data: Words;
  readonly tile: number;
  readonly count: number;
}

const BLOCK_BYTES = 16 * 1024;
const STAGE_BYTES = 128 * 1024;
/** From this many words, `set` repays the view that it needs. */
const LONG_RUN = 64;

/** The TypeScript version, out of place. */
export function convertPlainly({ structure, count, from, to }: Conversion, src: Uint8Array, dst: Uint8Array): void {
  if (from === to) {
    dst.set(src);
    return;
  }
  const wording = wordingOf(structure, wordBytesFor(4, src, dst));
  const [source, target] = [src, dst].map((bytes) => wordsOf(bytes, wording.wordBytes as 1 | 2 | 4));
  copyRecords(wording, { data: target!, tile: to, count }, { data: source!, tile: from, count });
}

/** The TypeScript version, in place. */
export function convertPlainlyInPlace(conversion: Conversion, bytes: Uint8Array): void {
  const { structure, count } = conversion;
  const wording = wordingOf(structure, wordBytesFor(4, bytes));
  const { words } = wording;
  const wordBytes = wording.wordBytes as 1 | 2 | 4;
  const stage = Math.floor(STAGE_BYTES / structure.bytes);
  const spare = wordsOf(new Uint8Array(Math.min(stage, count) * structure.bytes), wordBytes);
  const data = wordsOf(bytes, wordBytes);
  for (const step of routeOf(conversion, { stage, unit: 1024 / wordBytes })) {
    for (let repeat = 0; repeat < step.repeats; repeat++) {
      const first = step.first + repeat * step.span;
      PASSES[step.kind](wording, step, data.subarray(first * words, (first + step.span) * words), spare);
    }
  }
}

const PASSES = { stage: stageTiles, cycle: followCycles, slide: slideColumns };

function stageTiles(wording: Wording, step: Step, data: Words, spare: Words): void {
  const { words, wordBytes } = wording;
  const period = periodOf(step);
  const chunk = period * Math.max(1, Math.floor(BLOCK_BYTES / (period * words * wordBytes)));
  for (let first = 0; first < step.span; first += chunk) {
    const count = Math.min(chunk, step.span - first);
    const part = data.subarray(first * words, (first + count) * words);
    spare.set(part);
    copyRecords(wording, { data: part, tile: step.to, count }, { data: spare, tile: step.from, count });
  }
}

function followCycles({ words, table }: Wording, step: Step, data: Words, spare: Words): void {
  const [length, units] = [Math.min(step.from, step.to), unitsOf(step, words)];
  const pieces = units / words;
  const sourceOf = (unit: number): number => {
    const word = step.from > step.to ? unit % words : Math.floor(unit / pieces);
    const [offset, size] = [word - (table[word]! & 15), 1 << (table[word]! >> 4)];
    if (step.from > step.to) return pieces * offset + Math.floor(unit / words) * size + word - offset;
    const inColumn = unit - pieces * offset;
    return Math.floor(inColumn / size) * words + offset + (inColumn % size);
  };
  const filled = new Uint8Array(Math.ceil(units / 8));
  const held = spare.subarray(0, length);
  for (let start = 0; start < units; start++) {
    if (filled[start >>> 3]! & (1 << (start & 7))) continue;
    held.set(data.subarray(start * length, (start + 1) * length));
    let hole = start;
    for (let next = sourceOf(hole); next !== start; next = sourceOf(hole)) {
      data.copyWithin(hole * length, next * length, (next + 1) * length);
      filled[next >>> 3]! |= 1 << (next & 7);
      hole = next;
    }
    data.set(held, hole * length);
  }
}

function slideColumns({ words, columns }: Wording, { span, from, to }: Step, data: Words, spare: Words): void {
  const whole = Math.min(from, to);
  const rest = span - whole;
  const tail = spare.subarray(0, rest * words);
  if (from > to) {
    for (const { offset, size } of columns) {
      tail.set(data.subarray(span * offset + whole * size, span * (offset + size)), rest * offset);
      data.copyWithin(whole * offset, span * offset, span * offset + whole * size);
    }
    data.set(tail, whole * words);
    return;
  }
  tail.set(data.subarray(whole * words));
  for (const { offset, size } of columns.toReversed()) {
    data.copyWithin(span * offset, whole * offset, whole * (offset + size));
    data.set(tail.subarray(rest * offset, rest * (offset + size)), span * offset + whole * size);
  }
}

/** Takes runs of records that lie within a tile on both sides, and fit in the cache, a column at a time. */
function copyRecords({ words, wordBytes, columns }: Wording, to: Tiled, from: Tiled): void {
  const block = Math.max(16, Math.floor(BLOCK_BYTES / (words * wordBytes)));
  const [dst, src] = [to.data, from.data];
  for (let record = 0, run = 0; record < to.count; record += run) {
    const [toAt, fromAt] = [record % to.tile, record % from.tile];
    const toLength = Math.min(to.tile, to.count - record + toAt);
    const fromLength = Math.min(from.tile, to.count - record + fromAt);
    run = Math.min(block, to.count - record);
    if (to.tile > 1) run = Math.min(run, toLength - toAt);
    if (from.tile > 1) run = Math.min(run, fromLength - fromAt);
    for (const { offset, size } of columns) {
      const target = (record - toAt) * words + toLength * offset + toAt * size;
      const source = (record - fromAt) * words + fromLength * offset + fromAt * size;
      const toStride = to.tile > 1 ? size : words;
      const fromStride = from.tile > 1 ? size : words;
      if (toStride === fromStride && run * size >= LONG_RUN) dst.set(src.subarray(source, source + run * size), target);
      else for (let at = 0; at < size; at++) copyStrided(dst, target + at, toStride, src, source + at, fromStride, run);
    }
  }
}

function copyStrided(
  dst: Words,
  to: number,
  toStride: number,
  src: Words,
  from: number,
  stride: number,
  count: number,
): void {
  for (let left = count, target = to, source = from; left > 0; left--, target += toStride, source += stride) {
    dst[target] = src[source]!;
  }
}
