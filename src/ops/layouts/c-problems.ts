import { availableParallelism, endianness } from "node:os";
import { i32, input, type StructArgument, struct, u32, u64 } from "../../problem/arguments.js";
import { defineProblem, type Problem } from "../../problem/problem.js";
import { LINE } from "../cache-line.js";
import { placeholder } from "../engine/placeholder.js";
import type { Conversion } from "./layout.js";
import { allowanceOf, flagWordsOf, MAX_STEPS, periodOf, routeOf, type Step } from "./route.js";
import { type Structure, wordingOf } from "./structure.js";

const KB = 1024;
const MAX_STAGE_BYTES = 256 * KB;
/** The records in a block of the narrowest words in the widest vectors. */
const MAX_BLOCK = 64;
/** As in records.h. */
const MAX_BLOCK_BYTES = 16 * KB;
/** Unrolling more than this takes long, and gains nothing once the registers are full. */
const MAX_SPECIALISED_LANES = 64;
/** Past this, a result would not have stayed in the cache. */
const STREAMING_BYTES = 8 * KB * KB;
const KINDS: readonly Step["kind"][] = ["stage", "cycle", "slide"];

/** The problem for convert.c. */
export function cProblem(conversion: Conversion): Problem {
  const { structure, count, bytes, from, to } = conversion;
  const wording = wordingOf(structure);
  const stagesBytes = availableParallelism() * (MAX_STAGE_BYTES + LINE);
  const chunkOf = (chunkBytes: number): number => {
    const records = Math.max(MAX_BLOCK, Math.floor(chunkBytes / structure.bytes));
    return records - (records % (to <= records ? grainOf(to) : MAX_BLOCK));
  };
  const scatters = to > chunkOf(4 * KB);
  return defineProblem({
    kernel: { file: new URL("convert.c", import.meta.url), entry: "convert" },
    parameters: { ...sharedParameters(structure), STREAM: [false, true] },
    hostOnly: ["CHUNK_BYTES", "AHEAD", "STREAM"],
    defaults: {
      ...sharedDefaults(conversion),
      CHUNK_BYTES: scatters ? MAX_STAGE_BYTES : 4 * KB,
      STREAM: bytes >= STREAMING_BYTES,
    },
    options: (p) => macrosOf(conversion, p),
    args: {
      dst: placeholder("output", bytes),
      src: placeholder("input", bytes),
      table: input(wording.table),
      stages: placeholder("scratch", stagesBytes),
      stagesBytes: u64(stagesBytes),
      words: u64(wording.words),
      count: u64(count),
      from: u64(from),
      to: u64(to),
      chunk: (p) => u64(chunkOf(p.CHUNK_BYTES)),
      ahead: (p) => u64(p.AHEAD),
      stream: (p) => i32(Number(p.STREAM)),
    },
  });
}

/** The problem for in-place.c. */
export function cProblemInPlace(conversion: Conversion): Problem {
  const { structure, count, bytes } = conversion;
  const wording = wordingOf(structure);
  const wanted =
    Math.ceil(bytes / 128) + LINE + (availableParallelism() + 1) * (Math.min(bytes, MAX_STAGE_BYTES) + LINE);
  const spareBytes = Math.min(wanted, allowanceOf(conversion));
  const routeFor = (stageBytes: number, chunkBytes: number): StructArgument => {
    const stage = MAX_BLOCK * Math.max(1, Math.floor(stageBytes / structure.bytes / MAX_BLOCK));
    const steps = routeOf(conversion, { stage, unit: KB / wording.wordBytes });
    const numbers = steps.map((step) => {
      const grain = grainOf(periodOf(step));
      const chunk = grain * Math.max(1, Math.floor(Math.min(stage, chunkBytes / structure.bytes) / grain));
      return [KINDS.indexOf(step.kind), step.first, step.span, step.repeats, step.from, step.to, chunk];
    });
    const packed = new Uint32Array(7 * MAX_STEPS);
    packed.set(numbers.flat());
    return struct({
      length: u32(steps.length),
      stageBytes: u32(Math.min(stage, count) * structure.bytes),
      flagBytes: u32(4 * flagWordsOf(steps, wording.words)),
      steps: packed,
    });
  };
  return defineProblem({
    kernel: { file: new URL("in-place.c", import.meta.url), entry: "convert_in_place" },
    parameters: { ...sharedParameters(structure), STAGE_BYTES: [16 * KB, 64 * KB, 128 * KB, MAX_STAGE_BYTES] },
    hostOnly: ["CHUNK_BYTES", "AHEAD", "STAGE_BYTES"],
    defaults: { ...sharedDefaults(conversion), STAGE_BYTES: 128 * KB },
    options: (p) => macrosOf(conversion, p),
    args: {
      data: placeholder("inout", bytes),
      table: input(wording.table),
      spare: placeholder("scratch", spareBytes),
      spareBytes: u64(spareBytes),
      words: u64(wording.words),
      count: u64(count),
      ahead: (p) => u64(p.AHEAD),
      route: (p) => routeFor(p.STAGE_BYTES, p.CHUNK_BYTES),
    },
  });
}

/** The records that a chunk is a multiple of: whole tiles, and whole blocks if those are made of tiles. */
function grainOf(tile: number): number {
  return MAX_BLOCK % tile === 0 ? MAX_BLOCK : tile;
}

interface Shared {
  readonly VECTOR_BYTES: number;
  readonly SPECIALISED: boolean;
  readonly CHUNK_BYTES: number;
  readonly AHEAD: number;
}

function sharedParameters(structure: Structure): { [N in keyof Shared]: Shared[N][] } {
  return {
    VECTOR_BYTES: [16, 32, 64],
    SPECIALISED: canSpecialise(structure) ? [false, true] : [false],
    CHUNK_BYTES: [KB, 4 * KB, 16 * KB, 64 * KB, MAX_STAGE_BYTES],
    AHEAD: [2 * KB, 4 * KB, 8 * KB, 16 * KB, 32 * KB],
  };
}

function sharedDefaults({ structure, from, to }: Conversion): Shared {
  const [tile, shuffles] = [Math.max(from, to), Math.min(from, to) === 1];
  const specialised = shuffles && canSpecialise(structure);
  const laneBytes = laneBytesOf(structure, specialised);
  const suits = (bytes: number): boolean =>
    (structure.bytes / laneBytes) * bytes <= MAX_BLOCK_BYTES && (tile * laneBytes >= bytes || MAX_BLOCK % tile === 0);
  return {
    VECTOR_BYTES: shuffles ? ([64, 32].find(suits) ?? 16) : 64,
    SPECIALISED: specialised,
    CHUNK_BYTES: 4 * KB,
    AHEAD: 8 * KB,
  };
}

function canSpecialise(structure: Structure): boolean {
  return structure.bytes / laneBytesOf(structure, true) <= MAX_SPECIALISED_LANES;
}

/** Lanes of 4 bytes need half the shuffles and a quarter of the registers that lanes of 1 do. */
function laneBytesOf(structure: Structure, specialised: boolean): number {
  const { bytes, columns } = structure;
  const { wordBytes } = wordingOf(structure);
  const isAligned = bytes % 4 === 0 && columns.every(({ offset, size }) => offset % Math.min(size, 4) === 0);
  const gains = wordBytes < 4 && columns.some(({ size }) => size >= 4);
  return specialised && isAligned && gains && endianness() === "LE" ? 4 : wordBytes;
}

/** See blocks.h. */
function macrosOf({ structure, from, to }: Conversion, { SPECIALISED, VECTOR_BYTES }: Shared): string[] {
  const { wordBytes, words } = wordingOf(structure);
  const [tile, lane] = [Math.max(from, to), laneBytesOf(structure, SPECIALISED)];
  const isShort = Math.min(from, to) === 1 && tile > 1 && MAX_BLOCK % tile === 0 && tile * lane < VECTOR_BYTES;
  const list = structure.columns.map(({ offset, size }) =>
    size < lane ? `NARROW(${offset},${size})` : `COLUMN(${offset / lane},${size / lane})`,
  );
  return [
    `-DELEMENT_BYTES=${wordBytes}`,
    ...(isShort ? [`-DSHORT_TILE=${tile}`] : []),
    ...(SPECIALISED ? [`-DWORDS=${words}`, `-DLANE_BYTES=${lane}`, `-DCOLUMNS=${list.join("")}`] : []),
  ];
}
