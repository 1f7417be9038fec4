// What the host must do for a rewritten kernel. It is plain data, so that two readings of a file can be compared.
import type { Formula } from "./syntax/formula.js";

/** A parameter that a rewrite adds. It reaches the kernel as a macro. */
export interface Choice {
  readonly name: string;
  /** The first leaves the kernel as it was. */
  readonly values: readonly number[];
  /** Where tuning begins. */
  readonly start: number;
  readonly meaning: string;
  /** It makes a difference only while one of these is not at its first value. */
  readonly needs?: readonly string[] | undefined;
}

/** How a type lies in memory. */
export type Shape =
  | { readonly bytes: number }
  | { readonly members: readonly Shape[]; readonly alignment: number }
  | { readonly element: Shape; readonly length: Formula };

/** One of a kernel's pointers. */
export interface ArrayPlan {
  readonly position: number;
  /** None if the source does not tell. */
  readonly element: Shape | undefined;
  readonly isWritten: boolean;
}

export interface LayoutPlan {
  /**
   * - `structs`: `a[count]`.
   * - `rows`: `a[count][fields]`.
   * - `columns`: `a[fields][count]`.
   * - `discrete`: `a[count], b[count]`, which are merged.
   */
  readonly kind: "structs" | "rows" | "columns" | "discrete" | "grid";
  readonly arrays: readonly ArrayPlan[];
  readonly extents: readonly Formula[];
  /** The choice of the tile; of a grid, one for each dimension. */
  readonly tiles: readonly string[];
  /** If a grid has the choice, the dimensions inside a tile when it is 1, outermost first. */
  readonly swap?: { readonly choice: string; readonly order: readonly number[] } | undefined;
  /** If a grid has the choice of how many grids the indices of this dimension are dealt out to. */
  readonly phases?: { readonly choice: string; readonly dimension: number } | undefined;
}

export interface StagingPlan {
  /** The macro that tells the most threads in a group. */
  readonly macro: string;
  /** That number, if the source tells. */
  readonly group: Formula | undefined;
  /** Each takes `stride * tile + spread` elements, for each thread or once. */
  readonly stages: readonly {
    readonly choice: string;
    readonly tile: string;
    readonly elementBytes: number;
    readonly isPerThread: boolean;
    readonly stride: number;
    readonly spread: number;
  }[];
}

export interface SweepPlan {
  readonly arrays: readonly ArrayPlan[];
  /** The positions of the scalars that differ by task, and become arrays. */
  readonly scalars: readonly number[];
  /** Whether the threads of a group wait for each other. */
  readonly hasBarriers: boolean;
  /** Whether the size of a group makes no difference to it. */
  readonly ignoresGroups: boolean;
}

export interface KernelPlan {
  readonly parameters: readonly string[];
  /** Those of its template, to which an entry such as `scale<float, 4>` gives values. */
  readonly templateParameters: readonly string[];
  readonly choices: Choice[];
  readonly layouts: LayoutPlan[];
  staging?: StagingPlan;
  sweep?: SweepPlan;
}
