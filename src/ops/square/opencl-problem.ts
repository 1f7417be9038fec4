import type { DeviceInfo, DeviceLimits } from "../../devices/device.js";
import { u32, u64 } from "../../problem/arguments.js";
import { defineProblem, type Problem } from "../../problem/problem.js";
import { placeholder } from "../engine/placeholder.js";
import { bandMatters, DEFAULT_ORDER, ORDER_PARAMETERS, schemeOf, stepsOf } from "./order-parameters.js";
import type { Squares } from "./squares.js";

const TILES = [8, 16, 32, 64];
const COLUMNS = [1, 8, 16, 32, 64];
const ROWS = [1, 2, 4, 8, 16, 32];
const RUN_TILES = [2, 4, 8, 16];
const GROUP_SIZES = [1, 32, 64, 128, 256];
/** About how many words a group of swap-runs.cl goes through. */
const GROUP_WORDS = 8192;
/** The shared memory that swap-tiles.cl needs besides its tiles. */
const PAIR_BYTES = 32;

export function openclProblem(squares: Squares, device: DeviceInfo): Problem {
  const wordBytes = [16, 8, 4, 2, 1].find((each) => squares.cellBytes % each === 0)!;
  const tiled = wordBytes === squares.cellBytes && squares.side >= TILES[0]!;
  return tiled ? tilesProblem(squares, device) : runsProblem(squares, wordBytes, device.limits!);
}

function tilesProblem(squares: Squares, { cpu, limits }: DeviceInfo): Problem {
  const { groupSize, localBytes } = limits!;
  const { count, side, cellBytes, rowBytes, squareBytes, bytes } = squares;
  const fits = (tile: number, pad: number): boolean => 2 * tile * (tile + pad) * cellBytes + PAIR_BYTES <= localBytes;
  const tile = TILES.findLast((each) => each <= Math.min(32, side) && fits(each, 1)) ?? TILES[0]!;
  const mostThreads = cpu ? 1 : Math.min(256, groupSize);
  const columns = COLUMNS.findLast((each) => each <= Math.min(tile, mostThreads))!;
  const rows = ROWS.findLast((each) => each <= Math.min(tile, mostThreads / columns))!;
  return defineProblem({
    kernel: { file: new URL("swap-tiles.cl", import.meta.url), entry: "swap_tiles" },
    parameters: { TILE: TILES, COLUMNS, ROWS, PAD: [0, 1], ...ORDER_PARAMETERS },
    hostOnly: ["ORDER", "BAND"],
    constraints: [bandMatters, (p) => p.COLUMNS <= p.TILE, (p) => p.ROWS <= p.TILE, (p) => fits(p.TILE, p.PAD)],
    defaults: { TILE: tile, COLUMNS: columns, ROWS: rows, PAD: 1, ...DEFAULT_ORDER },
    options: [`-DELEMENT_BYTES=${cellBytes}`],
    launch: (p) => ({ groups: [count * stepsOf(p, side), 1], group: [p.COLUMNS, p.ROWS] }),
    args: {
      data: placeholder("inout", bytes),
      squareStride: u64(squareBytes / cellBytes),
      side: u32(side),
      rowStride: u64(rowBytes / cellBytes),
      scheme: (p) => u32(schemeOf(p)),
      band: (p) => u32(p.BAND),
    },
  });
}

function runsProblem(squares: Squares, wordBytes: number, { groupSize }: DeviceLimits): Problem {
  const { count, side, cellBytes, rowBytes, squareBytes, bytes } = squares;
  const cellWords = cellBytes / wordBytes;
  const [layers, layerStride] = cellWords > 1 ? [cellWords, 1] : [count, squareBytes / wordBytes];
  const spanOf = (tile: number): number => Math.ceil(GROUP_WORDS / Math.min(tile, side) ** 2);
  return defineProblem({
    kernel: { file: new URL("swap-runs.cl", import.meta.url), entry: "swap_runs" },
    parameters: { TILE: RUN_TILES, WG: GROUP_SIZES, ...ORDER_PARAMETERS },
    hostOnly: ["TILE", "WG", "ORDER", "BAND"],
    constraints: [bandMatters],
    defaults: {
      TILE: cellWords < 32 ? 16 : 4,
      WG: GROUP_SIZES.findLast((each) => each <= Math.min(128, groupSize))!,
      ...DEFAULT_ORDER,
    },
    options: [`-DELEMENT_BYTES=${wordBytes}`],
    launch: (p) => ({ groups: Math.ceil(layers / spanOf(p.TILE)) * stepsOf(p, side), group: p.WG }),
    args: {
      data: placeholder("inout", bytes),
      layers: u64(layers),
      layerStride: u64(layerStride),
      side: u32(side),
      rowStride: u64(rowBytes / wordBytes),
      cellStride: u64(cellWords),
      span: (p) => u32(spanOf(p.TILE)),
      tile: (p) => u32(p.TILE),
      scheme: (p) => u32(schemeOf(p)),
      band: (p) => u32(p.BAND),
    },
  });
}
