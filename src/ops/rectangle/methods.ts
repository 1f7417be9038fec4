import type { Matrix } from "./matrix.js";
import { isFeasible, scheduleOf } from "./schedule.js";
import type { Method } from "./tiling.js";

const TILES = [4, 8, 16, 32, 64, 128, 256, 512, 1024, 4096, 16384];
const ACROSS = [4, 16, 32, 64, 128];
/** Slots that are shorter than this leave much of a GPU's memory transactions unused. */
const SHORTEST_SLOT = 24;

export const METHOD_NAMES: readonly (keyof Method)[] = ["STAGES", "ALONG", "TILE", "ACROSS", "TILES_BY", "EDGES"];

export function methodLists({ room }: Matrix): { readonly [N in keyof Method]: readonly Method[N][] } {
  return {
    STAGES: [2, 3, 4],
    ALONG: ["rows", "columns"],
    TILE: TILES,
    ACROSS,
    TILES_BY: ["barrier", "cycles"],
    EDGES: room > 0 ? ["peel", "pad"] : ["peel"],
  };
}

/** Two stages along the longer side, which has space for the longest slots. Every matrix can be done so. */
export function methodForProcessor(matrix: Matrix): Method {
  const { rows, columns, elementBytes } = matrix;
  // A slot of 1 KiB moves nearly as fast as a longer one, and a tile of 128 KiB stays in a core's own cache.
  const wanted = Math.max(1024, 2 ** 17 / Math.min(rows, columns)) / elementBytes;
  const ALONG = rows >= columns ? "rows" : "columns";
  return { STAGES: 2, ALONG, TILE: largestOf(TILES, wanted), ACROSS: 64, TILES_BY: "barrier", EDGES: "peel" };
}

/** Tiles that fill a group's memory: with whole rows or columns if that leaves slots long enough, or else square. */
export function methodForGroups(matrix: Matrix, localBytes: number, pieceWidth: number): Method {
  const { rows, columns, elementBytes, room } = matrix;
  const fallback = methodForProcessor(matrix);
  const elements = localBytes / elementBytes;
  const whole = largestOf(TILES, elements / (Math.min(rows, columns) + 1));
  const side = largestOf(ACROSS, Math.sqrt(elements) - 1);
  const peeling: Method =
    whole >= SHORTEST_SLOT ? { ...fallback, TILE: whole } : { ...fallback, STAGES: 3, TILE: side, ACROSS: side };
  const padding: Method = { ...peeling, EDGES: "pad" };
  const shortestSide = (method: Method): number => Math.min(...scheduleOf(matrix, method).tile);
  const mayPad = room > 0 && peeling.STAGES === 3 && shortestSide(padding) >= SHORTEST_SLOT;
  const choices = mayPad ? [padding, peeling] : [peeling];
  return choices.find((method) => isFeasible(scheduleOf(matrix, method), elementBytes, pieceWidth)) ?? fallback;
}

/** Whether a method can be carried out. It reads only the parameters of a method, so that a space ties no others to them. */
export function isSound(matrix: Matrix, p: Method, pieceWidth?: number): boolean {
  const { STAGES, ALONG, TILE, ACROSS, TILES_BY, EDGES } = p;
  const schedule = scheduleOf(matrix, { STAGES, ALONG, TILE, ACROSS, TILES_BY, EDGES });
  return isFeasible(schedule, matrix.elementBytes, pieceWidth);
}

function largestOf(values: readonly number[], limit: number): number {
  return values.findLast((value) => value <= limit) ?? values[0]!;
}
