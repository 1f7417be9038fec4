import { u32 } from "../../problem/arguments.js";
import type { Launch } from "../../problem/launch.js";
import type { Schedule } from "./schedule.js";
import { type CycleStep, DENSE, type EdgeStep, type Spacing, type TileStep } from "./steps.js";

export type KernelName = "turn_blocks" | "copy_spaced" | "clear_flags" | "follow_cycles";

type BufferName = "data" | "scratch";

export type KernelLaunch = [kernel: KernelName, args: (BufferName | ReturnType<typeof u32>)[], launch: Launch];

/** What the launches depend on, besides the schedule. */
export interface Groups {
  readonly elementBytes: number;
  readonly localBytes: number;
  readonly groupSize: number;
  readonly items: number;
}

/** Enough to fill a GPU. More would only cut the cycles into shorter chains. */
const CYCLE_GROUPS = 1024;

/** The launches of rectangle.cl that carry out a schedule. */
export function launchesOf({ steps, workBytes }: Schedule, groups: Groups): KernelLaunch[] {
  return steps.flatMap((step) => {
    if (step.kind === "cycles") return [...followCycles(step, workBytes, groups)];
    return "kept" in step ? [moveEdge(step, groups)] : [...moveTiles(step, workBytes, groups)];
  });
}

function moveEdge({ kind, rows, columns, at, pitch, kept }: EdgeStep, groups: Groups): KernelLaunch {
  if (kind === "restore") return turn(["data", at, pitch], ["scratch", kept], { count: 1, rows, columns }, groups);
  return copy("save", { at, run: columns, gap: pitch - columns, first: 0, kept, count: rows * columns }, groups);
}

function* moveTiles(step: TileStep, workBytes: number, groups: Groups): Generator<KernelLaunch> {
  const { kind, count, rows, columns, run, gap } = step;
  if (gap === 0 && fitsGroup(rows, columns, groups)) return yield turn(["data", 0, rows], ["data", 0], step, groups);
  // Only the end of a launch is a barrier between groups, so the tiles go by way of the scratch buffer, in rounds.
  const area = rows * columns;
  const perRound = Math.floor(workBytes / (area * groups.elementBytes));
  for (let done = 0; done < count; done += perRound) {
    const tiles = { count: Math.min(perRound, count - done), rows, columns };
    const first = (kind === "spread" ? count - done - tiles.count : done) * area;
    const spaced = { at: 0, run, gap, first, kept: 0, count: tiles.count * area };
    const dense = { ...spaced, ...DENSE };
    if (kind === "spread") {
      yield area === 1 ? copy("save", dense, groups) : turn(["scratch", 0, rows], ["data", first], tiles, groups);
      yield copy("put back", spaced, groups);
    } else {
      yield copy("save", spaced, groups);
      yield area === 1 ? copy("put back", dense, groups) : turn(["data", first, rows], ["scratch", 0], tiles, groups);
    }
  }
}

function* followCycles(step: CycleStep, workBytes: number, { groupSize, items }: Groups): Generator<KernelLaunch> {
  const { count, rows, columns, width, run, gap } = step;
  // The smallest team that can carry a whole slot keeps the most threads busy.
  const teamSize = Math.min(groupSize, 2 ** Math.ceil(Math.log2(Math.ceil(width / items))));
  const flagsEach = rows * columns * Math.ceil(width / (teamSize * items));
  const perRound = Math.floor((8 * workBytes) / flagsEach);
  for (let done = 0; done < count; done += perRound) {
    const flags = Math.min(perRound, count - done) * flagsEach;
    const words = Math.ceil(flags / 32);
    yield ["clear_flags", ["scratch", u32(words)], { threads: words, group: groupSize }];
    const matrices = [done * rows * columns * width, rows, columns, width, run, gap].map(u32);
    const groups = Math.min(CYCLE_GROUPS, Math.ceil((flags * teamSize) / groupSize));
    yield ["follow_cycles", ["data", ...matrices, "scratch", u32(flags), u32(teamSize)], { groups, group: groupSize }];
  }
}

function fitsGroup(rows: number, columns: number, { elementBytes, localBytes }: Groups): boolean {
  return rows * (columns | 1) * elementBytes <= localBytes;
}

function turn(
  [to, toAt, toPitch]: [BufferName, number, number],
  [from, fromAt]: [BufferName, number],
  { count, rows, columns }: Pick<TileStep, "count" | "rows" | "columns">,
  groups: Groups,
): KernelLaunch {
  let [height, width] = [rows, columns];
  while (!fitsGroup(height, width, groups)) {
    if (height > width) height = Math.ceil(height / 2);
    else width = Math.ceil(width / 2);
  }
  const args = [to, u32(toAt), u32(toPitch), from, ...[fromAt, rows, columns, height, width].map(u32)];
  const blocks = count * Math.ceil(rows / height) * Math.ceil(columns / width);
  return ["turn_blocks", args, { groups: blocks, group: groups.groupSize }];
}

function copy(
  direction: "save" | "put back",
  { at, run, gap, first, kept, count }: Spacing & Record<"at" | "first" | "kept" | "count", number>,
  { groupSize }: Groups,
): KernelLaunch {
  const [spaced, dense] = [
    [at, run, gap, first],
    [kept, count, Number(direction === "save")],
  ];
  return [
    "copy_spaced",
    ["data", ...spaced.map(u32), "scratch", ...dense.map(u32)],
    { threads: count, group: groupSize },
  ];
}
