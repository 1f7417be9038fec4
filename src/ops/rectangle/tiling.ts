import { LINE } from "../cache-line.js";
import { type Matrix, scratchBytesOf } from "./matrix.js";

/** The parameters that all back ends share. docs/ops/in-place.md explains them. */
export type Method = {
  readonly STAGES: number;
  readonly ALONG: "rows" | "columns";
  readonly TILE: number;
  readonly ACROSS: number;
  readonly TILES_BY: "barrier" | "cycles";
  readonly EDGES: "peel" | "pad";
};

/** How one side of the matrix is cut. `size * count` is short of the side if it is peeled, and past it if padded. */
export interface Cut {
  readonly size: number;
  readonly count: number;
}

/** The most sizes that are compared with each other. */
const WINDOW = 64;

/**
 * Cuts the rows into tiles of up to TILE, and the columns into tiles of up to ACROSS. With two stages a tile has whole
 * rows. A tile and the edges that are peeled must fit in the scratch buffer together, and padding in the room.
 */
export function tilingOf(matrix: Matrix, method: Method): [down: Cut, across: Cut] {
  const { rows, columns, elementBytes, room } = matrix;
  const spare = (scratchBytesOf(matrix) - LINE) / elementBytes;
  const round = method.EDGES === "pad" ? Math.ceil : Math.floor;
  const peeled = (side: number, { size, count }: Cut): number => Math.max(0, side - size * count);
  const hasRoom = (height: number, width: number): boolean => height * width <= rows * columns + room;
  if (method.STAGES === 2) {
    // The last sixteenth is for the strips by which tiles are rolled.
    const fits = (cut: Cut): boolean =>
      (cut.size + peeled(rows, cut)) * columns <= (spare * 15) / 16 && hasRoom(cut.size * cut.count, columns);
    return [bestCut(rows, method.TILE, round, fits), { size: columns, count: 1 }];
  }
  const down = bestCut(
    rows,
    method.TILE,
    round,
    (cut) => peeled(rows, cut) * columns <= spare / 4 && hasRoom(cut.size * cut.count, columns),
  );
  const height = Math.max(rows, down.size * down.count);
  const across = bestCut(
    columns,
    method.ACROSS,
    round,
    (cut) =>
      peeled(columns, cut) * rows <= spare / 4 &&
      cut.size * down.size <= spare / 2 &&
      hasRoom(height, cut.size * cut.count),
  );
  return [down, across];
}

/**
 * Large tiles make for long slots, which move fastest. So this looks at sizes a little below the one wanted, and goes
 * lower only if none fits. Among them it takes the one that is nearest to dividing the side, and the largest on a tie.
 */
function bestCut(side: number, wanted: number, round: (count: number) => number, fits: (cut: Cut) => boolean): Cut {
  const misfit = ({ size, count }: Cut): number => Math.abs(side - size * count);
  for (let top = Math.min(wanted, side); top > 1; top = Math.floor((top * 7) / 8)) {
    const sizes = Array.from({ length: Math.min(WINDOW, Math.ceil(top / 4)) }, (_, index) => top - index);
    const cuts = sizes.map((size) => ({ size, count: round(side / size) })).filter(fits);
    if (cuts.length > 0) return cuts.reduce((best, cut) => (misfit(cut) < misfit(best) ? cut : best));
  }
  return { size: 1, count: side };
}
