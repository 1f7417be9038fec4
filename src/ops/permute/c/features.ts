import { LINE } from "../../cache-line.js";
import { volumeOf } from "../block.js";
import { inDstOrder, type Permutation } from "../permutation.js";
import type { Features, Weights } from "../regression.js";
import { endsWithinLines, type TiledAxis, type Tiling, tilesAlong, type Wishes } from "./tiling.js";

/** `featuresOf` explains each. These are near a fit to random shapes on two Zen 3 cores. */
export const GUESSES: Weights = {
  call: 40_000,
  tiles: 10,
  nearLines: 2.5,
  stagedLines: 2.1,
  streamedLines: 1.1,
  cachedLines: 4.5,
  vectors: 0.3,
  vectorBytes: 0.002,
  pieces: 0.17,
  wovenLines: 0.7,
  readRuns: 3.5,
  readJumps: 3.5,
  writeRuns: 0.8,
  writeJumps: 0.5,
  directRuns: 0.3,
  sharedLines: 16,
  splitLines: 1,
  bulkyLines: 0.5,
  bulkyStagedLines: 0.1,
  crowdedLines: 0.6,
  crowdedWrites: 0.15,
};

/** Arrays up to the first size stay in a usual last-level cache, and from the second do not. */
const [NEAR_BYTES, FAR_BYTES] = [2 ** 21, 2 ** 25];
/** A usual second-level cache: the bytes after which its sets repeat, and the lines in a set. */
const [WAY_BYTES, WAYS] = [2 ** 16, 8];

export function featuresOf({ bytes }: Permutation, tiling: Tiling, { STORE, LANES, ALONG }: Wishes): Features {
  const { kind, axes, rows, columns, shared, read, written, streamed, isRagged, seam, elementBytes } = tiling;
  const tiles = axes.reduce((product, axis) => product * tilesAlong(axis), 1);
  const elements = tiles * volumeOf(axes);
  const lines = (elements * elementBytes) / LINE;
  const far = Math.min(1, Math.max(0, Math.log(bytes / NEAR_BYTES) / Math.log(FAR_BYTES / NEAR_BYTES)));
  const padded = (side: readonly TiledAxis[]): number => (LANES * Math.ceil(volumeOf(side) / LANES)) / volumeOf(side);
  const vectors = kind === "squares" ? (elements / LANES) * padded(rows) * padded(columns) : 0;
  const [readRuns, writeRuns] = [elements / volumeOf(read), elements / volumeOf(written)];
  // The next tile carries on the runs of one side, at most.
  const next = (ALONG === "src" ? axes : inDstOrder(axes)).find(({ block, extent }) => block < extent);
  const carriesOn = (run: readonly TiledAxis[], side: "src" | "dst"): boolean =>
    next !== undefined && next[side] <= volumeOf(run) * elementBytes;
  const streamedRuns = elements / volumeOf(streamed);
  const bulk = Math.max(0, Math.log2((volumeOf(axes) * elementBytes) / 2 ** 14));
  return {
    call: 1,
    tiles,
    // Every line costs a little in the cache, and more in memory, by how it is written.
    nearLines: lines,
    [`${STORE}Lines`]: lines * (STORE === "cached" ? far : 0.6 + 0.4 * far),
    // The work in registers.
    vectors,
    vectorBytes: vectors * LANES * elementBytes,
    pieces: kind === "pieces" ? elements / volumeOf(shared) : 0,
    wovenLines: kind === "split" || kind === "merge" ? lines : 0,
    // Each run opens a page of memory, unless the tile before has done so.
    readRuns: far * readRuns,
    readJumps: carriesOn(read, "src") ? 0 : far * readRuns,
    writeRuns,
    writeJumps: carriesOn(written, "dst") ? 0 : writeRuns,
    directRuns:
      STORE === "staged" ? 0 : far * (STORE === "cached" ? elements / volumeOf([...shared, ...rows]) : streamedRuns),
    // Runs that end within a line, which then cannot be streamed, or is read twice.
    sharedLines: STORE !== "cached" && isRagged ? streamedRuns / (seam ? tilesAlong(seam) : 1) : 0,
    splitLines: endsWithinLines(read.at(-1)!, "src") ? far * readRuns : 0,
    // Tiles that outgrow the first-level cache, and strides that pile lines into few sets of the second.
    bulkyLines: lines * bulk,
    bulkyStagedLines: STORE === "staged" ? lines * bulk : 0,
    crowdedLines: lines * crowding(axes, read, "src"),
    crowdedWrites: STORE === "staged" ? 0 : lines * crowding(axes, written, "dst"),
  };
}

/** The logarithm of how many times over a tile fills the sets that its runs fall into. */
function crowding(axes: readonly TiledAxis[], run: readonly TiledAxis[], side: "src" | "dst"): number {
  let most = 1;
  for (let period = WAY_BYTES; period >= 4096; period /= 2) {
    const aligned = axes.filter((axis) => !run.includes(axis) && axis[side] % period === 0);
    most = Math.max(most, volumeOf(aligned) / ((WAYS * WAY_BYTES) / period));
  }
  return Math.log2(most);
}
