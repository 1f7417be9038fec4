import { type Matrix, scratchBytesOf, wholeLines } from "./matrix.js";
import { DENSE, type EdgeStep, inverseOf, type Spacing, type Stage, type Step, simplified } from "./steps.js";
import { type Cut, type Method, tilingOf } from "./tiling.js";

/** One way to transpose one matrix. */
export interface Schedule {
  readonly steps: readonly Step[];
  /** The scratch buffer begins with this many bytes that any step may use. The saved edges follow. */
  readonly workBytes: number;
  readonly tile: readonly [rows: number, columns: number];
}

export function scheduleOf(matrix: Matrix, method: Method): Schedule {
  const { rows, columns, elementBytes } = matrix;
  if (rows === 1 || columns === 1) return { steps: [], workBytes: 0, tile: [rows, columns] };
  // To tile along the columns, undo the transposition that tiles the result along its rows.
  const isMirrored = method.ALONG === "columns";
  const upright = isMirrored ? { ...matrix, rows: columns, columns: rows } : matrix;
  const cuts = tilingOf(upright, method);
  const stages = stagesOf(upright, cuts, method).flatMap(simplified);
  const [down, across] = isMirrored ? [cuts[1], cuts[0]] : cuts;

  const height = Math.min(rows, down.size * down.count);
  const width = Math.min(columns, across.size * across.count);
  const workBytes = wholeLines(scratchBytesOf(matrix) - (rows * columns - height * width) * elementBytes);
  const kept = workBytes / elementBytes;
  const edges = [
    { top: height, left: 0, rows: rows - height, columns, kept },
    { top: 0, left: width, rows: height, columns: columns - width, kept: kept + (rows - height) * columns },
  ].filter((edge) => edge.rows * edge.columns > 0);
  const steps = [
    ...edges.map(
      ({ top, left, ...edge }): EdgeStep => ({ kind: "save", ...edge, at: top * columns + left, pitch: columns }),
    ),
    ...(isMirrored ? inverseOf(stages) : stages),
    ...edges.map(
      ({ top, left, ...edge }): EdgeStep => ({ kind: "restore", ...edge, at: left * rows + top, pitch: rows }),
    ),
  ];
  return { steps, workBytes, tile: [down.size, across.size] };
}

/** Whether each step finds space for one tile, or for a flag for each piece of each slot of one matrix. */
export function isFeasible(
  { steps, workBytes }: Schedule,
  elementBytes: number,
  pieceWidth: number = Infinity,
): boolean {
  return steps.every((step) => {
    const size = step.rows * step.columns;
    if (step.kind === "cycles") return size * Math.max(1, Math.ceil(step.width / pieceWidth)) <= 8 * workBytes;
    return "kept" in step || size * elementBytes <= workBytes;
  });
}

/** All that happens between saving the edges and restoring them. The comments name the axes after each stage. */
function stagesOf({ rows, columns }: Matrix, [down, across]: readonly [Cut, Cut], method: Method): Stage[] {
  const [{ size: m, count: M }, { size: n, count: N }] = [down, across];
  const [height, width] = [M * m, N * n];
  // The last of two or three stages can step over the places of the peeled rows, so the one before it leaves them free.
  const isFused = method.STAGES < 4 && method.TILES_BY === "barrier" && height < rows;
  const spacing = isFused ? { run: height, gap: rows - height } : DENSE;
  const tiles: Stage =
    method.TILES_BY === "barrier"
      ? { kind: "spread", count: M * N, rows: m, columns: n, ...spacing }
      : cycles(M * N, m, n, 1);
  return [
    repitch(Math.min(rows, height), columns, width),
    cycles(M, m, N, n), // M N m n. With two stages N is 1, and nothing moves.
    tiles, // M N n m
    ...(method.STAGES === 4
      ? [cycles(1, M, N, n * m) /* N M n m */, cycles(N, M, n, m) /* N n M m */]
      : [cycles(1, M, width, m, spacing) /* N n M m */]),
    ...(isFused ? [] : [repitch(Math.min(columns, width), height, rows)]),
  ];
}

function cycles(count: number, rows: number, columns: number, width: number, spacing: Spacing = DENSE): Stage {
  return { kind: "cycles", count, rows, columns, width, ...spacing };
}

/** Changes the distance between rows, and keeps as much of each as the lesser distance holds. */
function repitch(rows: number, from: number, to: number): Stage {
  const run = Math.min(from, to);
  return {
    kind: to > from ? "spread" : "gather",
    count: rows * run,
    rows: 1,
    columns: 1,
    run,
    gap: Math.abs(to - from),
  };
}
