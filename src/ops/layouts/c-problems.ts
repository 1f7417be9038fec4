import { availableParallelism } from "node:os";
import { i32, inout, input, output, type StructArgument, scratch, struct, u32, u64 } from "../../problem/arguments.js";
import { defineProblem, type Problem } from "../../problem/problem.js";
import type { Conversion } from "./layout.js";
import { allowanceOf, flagWordsOf, MAX_STEPS, periodOf, routeOf, type Step } from "./route.js";
import { type Wording, wordingOf } from "./structure.js";

const KB = 1024;
const LINE = 64;
const MAX_STAGE_BYTES = 256 * KB;
/** The records in a block of the narrowest words in the widest vectors. */
const MAX_BLOCK = 64;
/** As in records.h. */
const MAX_BLOCK_BYTES = 16 * KB;
/** Unrolling more than this takes long, and gains nothing once the registers are full. */
const MAX_SPECIALISED_WORDS = 48;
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
    parameters: { ...sharedParameters(wording), STREAM: [false, true] },
    hostOnly: ["CHUNK_BYTES", "AHEAD", "STREAM"],
    defaults: {
      ...sharedDefaults(conversion, wording),
      CHUNK_BYTES: scatters ? 64 * KB : 4 * KB,
      STREAM: bytes >= STREAMING_BYTES,
    },
    options: (p) => macrosOf(conversion, wording, p),
    args: {
      dst: output(Uint8Array, bytes),
      src: input(Uint8Array, bytes),
      table: input(wording.table),
      stages: scratch(Uint8Array, stagesBytes),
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
  const wanted = Math.ceil(bytes / 128) + LINE + (availableParallelism() + 1) * (Math.min(bytes, MAX_STAGE_BYTES) + LINE);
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
    parameters: { ...sharedParameters(wording), STAGE_BYTES: [16 * KB, 64 * KB, 128 * KB, MAX_STAGE_BYTES] },
    hostOnly: ["CHUNK_BYTES", "AHEAD", "STAGE_BYTES"],
    defaults: { ...sharedDefaults(conversion, wording), CHUNK_BYTES: 4 * KB, STAGE_BYTES: 128 * KB },
    options: (p) => macrosOf(conversion, wording, p),
    args: {
      data: inout(Uint8Array, bytes),
      table: input(wording.table),
      spare: scratch(Uint8Array, spareBytes),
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

function sharedParameters({ words }: Wording): Record<"VECTOR_BYTES" | "CHUNK_BYTES" | "AHEAD", number[]> & { SPECIALISED: boolean[] } {
  return {
    VECTOR_BYTES: [16, 32, 64],
    SPECIALISED: words <= MAX_SPECIALISED_WORDS ? [false, true] : [false],
    CHUNK_BYTES: [KB, 4 * KB, 16 * KB, 64 * KB, MAX_STAGE_BYTES],
    AHEAD: [KB, 2 * KB, 4 * KB, 8 * KB, 16 * KB],
  };
}

interface Build {
  readonly VECTOR_BYTES: number;
  readonly SPECIALISED: boolean;
}

function sharedDefaults({ from, to }: Conversion, { words, wordBytes }: Wording): Build & { AHEAD: number } {
  const tile = Math.max(from, to);
  const suits = (bytes: number): boolean =>
    words * bytes <= MAX_BLOCK_BYTES && (tile * wordBytes >= bytes || MAX_BLOCK % tile === 0);
  const shuffles = Math.min(from, to) === 1;
  return {
    VECTOR_BYTES: shuffles ? ([64, 32].find(suits) ?? 16) : 64,
    SPECIALISED: shuffles && words <= MAX_SPECIALISED_WORDS,
    AHEAD: 4 * KB,
  };
}

function macrosOf({ from, to }: Conversion, { wordBytes, words, columns }: Wording, build: Build): string[] {
  const tile = Math.max(from, to);
  const isShort = Math.min(from, to) === 1 && MAX_BLOCK % tile === 0 && tile * wordBytes < build.VECTOR_BYTES;
  const list = columns.map(({ offset, size }) => `COLUMN(${offset},${size})`).join("");
  return [
    `-DELEMENT_BYTES=${wordBytes}`,
    ...(isShort && tile > 1 ? [`-DSHORT_TILE=${tile}`] : []),
    ...(build.SPECIALISED ? [`-DWORDS=${words}`, `-DCOLUMNS=${list}`] : []),
  ];
}
