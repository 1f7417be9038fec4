import { u32, u64 } from "../../problem/arguments.js";
import { defineProblem, type Problem } from "../../problem/problem.js";
import { LINE } from "../cache-line.js";
import { placeholder } from "../engine/placeholder.js";
import { bandMatters, DEFAULT_ORDER, ORDER_PARAMETERS, schemeOf } from "./order-parameters.js";
import type { Squares } from "./squares.js";

const TILES = [8, 16, 32, 64, 128, 256];
const RUN_TILES = [1, 2, 4, 8, 16, 32];

export function cProblem(squares: Squares): Problem {
  return squares.cellBytes > LINE ? runsProblem(squares) : tilesProblem(squares);
}

function tilesProblem({ count, side, cellBytes, rowBytes, squareBytes, bytes }: Squares): Problem {
  const inVectors = [1, 2, 4, 8].includes(cellBytes);
  const lanes = inVectors ? [1, 2, 4, 8, 16].filter((each) => each * cellBytes <= LINE) : [1];
  // A pair of tiles should fit the first-level cache.
  const tile = TILES.findLast((each) => each * each * cellBytes <= 16_384)!;
  // Rows that are about a multiple of 1 KiB apart evict each other before a line has been used twice.
  const isCrowded = rowBytes > 1024 && (rowBytes + 16) % 1024 <= 32;
  return defineProblem({
    kernel: { file: new URL("swap-tiles.c", import.meta.url), entry: "swap_tiles" },
    parameters: {
      TILE: TILES,
      ...ORDER_PARAMETERS,
      PREFETCH: [false, true],
      LANES: lanes,
      STAGED: inVectors ? [false, true] : [false],
    },
    hostOnly: ["TILE", "ORDER", "BAND", "PREFETCH"],
    constraints: [bandMatters],
    defaults: {
      TILE: tile,
      ...DEFAULT_ORDER,
      // Small squares that lie one after another are a single stream, which the processor follows by itself.
      PREFETCH: side > tile || squareBytes < rowBytes,
      // The widest vectors that leave at most a fifth of a row to be moved cell by cell.
      LANES: lanes.findLast((each) => side % each <= side / 5)!,
      STAGED: inVectors && (cellBytes <= 2 || isCrowded),
    },
    options: [`-DCELL_BYTES=${cellBytes}`],
    args: {
      data: placeholder("inout", bytes),
      count: u64(count),
      squareBytes: u64(squareBytes),
      side: u64(side),
      rowBytes: u64(rowBytes),
      tile: (p) => u32(p.TILE),
      scheme: (p) => u32(schemeOf(p)),
      band: (p) => u32(p.BAND),
      fetching: (p) => u32(Number(p.PREFETCH)),
    },
  });
}

function runsProblem({ side, cellBytes, bytes }: Squares): Problem {
  return defineProblem({
    kernel: { file: new URL("swap-runs.c", import.meta.url), entry: "swap_runs" },
    parameters: { TILE: RUN_TILES, ...ORDER_PARAMETERS, PREFETCH: [false, true] },
    hostOnly: ["TILE", "ORDER", "BAND", "PREFETCH"],
    constraints: [bandMatters],
    defaults: { TILE: RUN_TILES.findLast((tile) => tile * cellBytes <= 8192) ?? 1, ...DEFAULT_ORDER, PREFETCH: true },
    args: {
      data: placeholder("inout", bytes),
      side: u64(side),
      cellBytes: u64(cellBytes),
      tile: (p) => u32(p.TILE),
      scheme: (p) => u32(schemeOf(p)),
      band: (p) => u32(p.BAND),
      fetching: (p) => u32(Number(p.PREFETCH)),
    },
  });
}
