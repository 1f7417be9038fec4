import type { Permutation } from "../permutation.js";
import { LINE, type TiledAxis, type Tiling, volumeOf, type Wishes } from "./tiling.js";

export const GUESSES: Readonly<Record<string, number>> = {
  call: 20_000,
  stagedLines: 3,
  streamedLines: 3,
  cachedLines: 5,
  nearLines: 1.5,
  squares: 0.5,
  pieces: 0.3,
  readRuns: 3,
  writeRuns: 3,
  sharedLines: 5,
};

export function featuresOf({ bytes }: Permutation, tiling: Tiling, { STORE, LANES }: Wishes): Record<string, number> {
  const { kind, axes, rows, columns, shared, read, written, elementBytes } = tiling;
  const tiles = axes.reduce((product, { extent, block }) => product * Math.ceil(extent / block), 1);
  const elements = tiles * volumeOf(axes);
  const lines = (elements * elementBytes) / LINE;
  const padded = (side: readonly TiledAxis[]): number => (LANES * Math.ceil(volumeOf(side) / LANES)) / volumeOf(side);
  const writeRuns = elements / volumeOf(written);
  return {
    call: 1,
    [bytes < 2 ** 22 && STORE === "cached" ? "nearLines" : `${STORE}Lines`]: lines,
    squares: kind === "squares" ? (elements / LANES) * padded(rows) * padded(columns) : 0,
    pieces: kind === "pieces" ? elements / volumeOf(shared) : 0,
    readRuns: elements / volumeOf(read),
    writeRuns,
    sharedLines: (volumeOf(written) * elementBytes) % LINE ? writeRuns : 0,
  };
}
