/**
 * Where the elements of a dense array lie in the matrix: `gap` places are skipped after every `run` of them. So the
 * element with index k is at k + floor(k / run) * gap.
 */
export interface Spacing {
  readonly run: number;
  readonly gap: number;
}

export const DENSE: Spacing = { run: 1, gap: 0 };

/**
 * Transposes `count` consecutive tiles, each by way of a copy. "spread" reads them dense and writes them spaced, and
 * "gather" does the reverse. With tiles of one element, only the spacing changes.
 */
export interface TileStep extends Spacing {
  readonly kind: "spread" | "gather";
  readonly count: number;
  readonly rows: number;
  readonly columns: number;
}

/** Transposes `count` consecutive matrices of slots by following cycles. A slot is `width` elements with no gap inside. */
export interface CycleStep extends Spacing {
  readonly kind: "cycles";
  readonly count: number;
  readonly rows: number;
  readonly columns: number;
  readonly width: number;
}

/** "save" copies a block from `at` to `kept` in the scratch buffer, and "restore" writes its transpose to `at`. */
export interface EdgeStep {
  readonly kind: "save" | "restore";
  readonly rows: number;
  readonly columns: number;
  readonly at: number;
  /** From one row in the matrix to the next. */
  readonly pitch: number;
  readonly kept: number;
}

export type Stage = TileStep | CycleStep;

/** What every back end can do. All sizes and places are in elements. */
export type Step = Stage | EdgeStep;

/** The stages that undo these. */
export function inverseOf(stages: readonly Stage[]): Stage[] {
  return stages.toReversed().map((stage) => {
    const turned = { ...stage, rows: stage.columns, columns: stage.rows };
    return turned.kind === "cycles" ? turned : { ...turned, kind: turned.kind === "spread" ? "gather" : "spread" };
  });
}

/** A single row or column is its own transpose, which leaves a change of spacing or nothing. */
export function simplified(stage: Stage): Stage[] {
  const { count, rows, columns } = stage;
  if (rows > 1 && columns > 1) return [stage];
  if (stage.kind === "cycles" || stage.gap === 0) return [];
  return [{ ...stage, count: count * rows * columns, rows: 1, columns: 1 }];
}
