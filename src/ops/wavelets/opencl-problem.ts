import type { DeviceInfo } from "../../devices/device.js";
import { type StructArgument, struct, u32, u64 } from "../../problem/arguments.js";
import { sizeOf } from "../../problem/elements.js";
import type { Host } from "../../problem/host.js";
import { defineProblem, type Problem } from "../../problem/problem.js";
import { placeholder } from "../engine/placeholder.js";
import { exchangesOf, KINDS } from "./exchanges.js";
import { macrosOf } from "./lifting.js";
import { cornersOf, type Transform } from "./transform.js";

/** With the least, the halos of one line are 1.6% of it. */
const TILES = [1024, 2048, 4096];
const GROUP_SIZES = [1, 64, 128, 256];
/** As in wavelet.cl. */
const [MAX_LANE_BITS, HALO] = [5, 4];

/** The lines along one axis at one level, as in wavelet.cl. */
interface Lines {
  readonly length: number;
  readonly along: number;
  readonly across: number;
  readonly lanes: number;
  /** How many lanes lie side by side in memory. */
  readonly near: number;
}

interface Run {
  readonly launch: Host["launch"];
  readonly inverse: boolean;
  /** The scalars that there is room for. */
  readonly halos: number;
  readonly TILE: number;
  readonly GROUP_SIZE: number;
  readonly REARRANGE: string;
}

export function openclProblem(transform: Transform, { limits, cpu }: DeviceInfo): Problem {
  const { bytes, inverse, scalar } = transform;
  const file = new URL("wavelet.cl", import.meta.url);
  const tiles = TILES.filter((tile) => (tile + ((2 * HALO) << MAX_LANE_BITS)) * sizeOf(scalar) <= limits!.localBytes);
  const groups = GROUP_SIZES.filter((size) => size <= limits!.groupSize);
  const halos = Math.ceil(Math.max(2 ** 19, bytes / 50) / sizeOf(scalar));
  return defineProblem({
    kernels: Object.fromEntries(["save_halos", "lift_blocks", "rearrange"].map((entry) => [entry, { file, entry }])),
    parameters: { TILE: tiles, GROUP_SIZE: groups, REARRANGE: ["swaps", "shifts"] },
    hostOnly: ["GROUP_SIZE", "REARRANGE"],
    defaults: { TILE: tiles.at(-1)!, GROUP_SIZE: cpu ? groups[0]! : groups.at(-1)!, REARRANGE: "shifts" },
    options: macrosOf(transform),
    args: { data: placeholder("inout", bytes), halos: placeholder("scratch", halos * sizeOf(scalar)) },
    host(host, p) {
      const run = { ...p, launch: host.launch as Host["launch"], inverse, halos };
      for (const lines of linesOf(transform)) {
        for (const phase of inverse ? [rearrange, lift] : [lift, rearrange]) phase(run, lines);
      }
    },
  });
}

function linesOf(transform: Transform): Lines[] {
  const { channels, inverse } = transform;
  const pitch = transform.columns * channels;
  return cornersOf(transform).flatMap(({ rows, columns }) => {
    const down = { length: rows, along: pitch, across: channels, lanes: columns * channels, near: columns * channels };
    const right = { length: columns, along: channels, across: pitch, lanes: rows * channels, near: channels };
    return (inverse ? [right, down] : [down, right]).filter(({ length }) => length > 1);
  });
}

/** A group takes the lanes that lie side by side, or more if whole lines of them fit. */
function blockingOf({ length, lanes, near }: Lines, tile: number): { bits: number; span: number; blocks: number } {
  const wanted = Math.max(Math.ceil(Math.log2(near)), Math.floor(Math.log2(tile / length)));
  const bits = Math.min(MAX_LANE_BITS, Math.ceil(Math.log2(lanes)), wanted);
  return { bits, span: tile >> bits, blocks: Math.ceil(length / (tile >> bits)) };
}

function structOf(lines: Lines, tile: number, first: number, lanes: number): StructArgument {
  const { bits, blocks } = blockingOf(lines, tile);
  return struct({
    ...{ length: u64(lines.length), along: u64(lines.along), across: u64(lines.across) },
    ...{ first_lane: u32(first), lanes: u32(lanes), lane_bits: u32(bits), blocks: u32(blocks) },
  });
}

/** Takes as many lanes at a time as there is room for their halos. */
function lift({ launch, halos, TILE, GROUP_SIZE: group }: Run, lines: Lines): void {
  const { bits, blocks } = blockingOf(lines, TILE);
  const room = Math.floor(halos / (2 * HALO * blocks));
  const batch = room - (room % 2 ** bits) || room;
  for (let first = 0; first < lines.lanes; first += batch) {
    const lanes = Math.min(batch, lines.lanes - first);
    const args = ["data", "halos", structOf(lines, TILE, first, lanes)];
    launch("save_halos", args, { threads: 2 * HALO * blocks * lanes, group });
    launch("lift_blocks", args, { groups: blocks * Math.ceil(lanes / 2 ** bits), group });
  }
}

function rearrange({ launch, inverse, TILE, GROUP_SIZE: group, REARRANGE }: Run, lines: Lines): void {
  const steps = exchangesOf(lines.length, blockingOf(lines, TILE).span / 2, REARRANGE === "shifts");
  for (const { kind, first, size, moves } of inverse ? steps.reverse() : steps) {
    const step = struct({ kind: u32(KINDS.indexOf(kind)), first: u32(first), size: u32(size), moves: u32(moves) });
    const args = ["data", structOf(lines, TILE, 0, lines.lanes), step, u32(lines.near)];
    launch("rearrange", args, { threads: moves * lines.lanes, group });
  }
}
