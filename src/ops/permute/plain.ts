import { wordBytesFor, wordsOf } from "../engine/arrays.js";
import { volumeOf } from "./block.js";
import { type Axis, inDstOrder, type Permutation } from "./permutation.js";

/** In words. A tile reads and writes runs of about this length. */
const RUN = 64;
/** A shared run this long is quicker to copy by a call. */
const LONG_BYTES = 256;

interface Blocked extends Axis {
  readonly block: number;
}

/** Permutes in TypeScript, tile by tile, with a table of the places in a tile. The last tile of an axis moves back. */
export function permutePlainly({ axes, elementBytes }: Permutation, src: Uint8Array, dst: Uint8Array): void {
  const [first, ...others] = axes;
  const sharedBytes = first!.src === first!.dst ? first!.extent * elementBytes : 0;
  if (sharedBytes >= LONG_BYTES) {
    const single = inDstOrder(others).map((axis) => ({ ...axis, block: 1 }));
    forEachTile(single, (from, to) => dst.set(src.subarray(from, from + sharedBytes), to));
    return;
  }
  const wordBytes = wordBytesFor(elementBytes, src, dst);
  const inWords = axes.map(({ extent, src, dst }) => ({ extent, src: src / wordBytes, dst: dst / wordBytes }));
  const blocked = inDstOrder([{ extent: elementBytes / wordBytes, src: 1, dst: 1 }, ...inWords]).map((axis) => ({
    ...axis,
    block: Math.min(axis.extent, Math.ceil(RUN / Math.min(axis.src, axis.dst))),
  }));
  const [reads, writes] = [placesOf(blocked, "src"), placesOf(blocked, "dst")];
  const [source, target] = [wordsOf(src, wordBytes), wordsOf(dst, wordBytes)];
  forEachTile(blocked, (from, to) => {
    for (let place = 0; place < reads.length; place++) target[to + writes[place]!] = source[from + reads[place]!]!;
  });
}

function placesOf(axes: readonly Blocked[], side: "src" | "dst"): Uint32Array {
  const places = new Uint32Array(volumeOf(axes));
  let filled = 1;
  for (const axis of axes) {
    for (let place = filled; place < filled * axis.block; place++) places[place] = places[place - filled]! + axis[side];
    filled *= axis.block;
  }
  return places;
}

function forEachTile(axes: readonly Blocked[], move: (from: number, to: number) => void): void {
  const walk = (level: number, from: number, to: number): void => {
    if (level < 0) {
      move(from, to);
      return;
    }
    const { extent, block, src, dst } = axes[level]!;
    for (let start = 0; start < extent; start += block) {
      const at = Math.min(start, extent - block);
      walk(level - 1, from + at * src, to + at * dst);
    }
  };
  walk(axes.length - 1, 0, 0);
}
