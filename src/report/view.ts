// All that a report's page is given. It is plain data, which travels as JSON.
import type { Analysis, SpaceAnalysis } from "../analysis/analysis.js";
import type { Finding } from "../inspect/inspection.js";
import type { Listing } from "../inspect/listing.js";
import type { Status } from "../problem/result.js";

export interface View extends Omit<Analysis, "spaces"> {
  readonly spaces: readonly SpaceView[];
  readonly inspections: readonly InspectionView[];
  /** Of a run that is being watched. */
  readonly live?: { readonly done: number; readonly count: number; readonly ended: boolean } | undefined;
}

/** Of the failures it has the leading causes and values only, and its front is in the columns. */
export interface SpaceView extends SpaceAnalysis {
  readonly label: string;
  readonly columns: Columns;
  /** This and `flags` are known only of a run that has just ended. */
  readonly baseline?: { readonly timeMs: number; readonly gain: number } | null | undefined;
  readonly flags?: readonly string[] | undefined;
}

/** The results, in columns because those compress well. A row is an index into each, in the order tried. */
export interface Columns {
  readonly statuses: readonly Status[];
  /** The parameters that vary, the most important first. */
  readonly axes: readonly AxisColumn[];
  /** The analysis's measure is the first. */
  readonly metrics: readonly MetricColumn[];
  /** 1 for a row that works and keeps the limits. */
  readonly able: readonly number[];
  /** Or -1. */
  readonly winner: number;
  /** The rows that have better times than the winner, from before the closing comparison. */
  readonly earlier: readonly number[];
  /** The rows of the Pareto front. */
  readonly front: readonly number[];
  readonly messages: readonly string[];
  /** For each row, an index into `messages`, or -1. */
  readonly messagePlaces: readonly number[];
}

export interface AxisColumn {
  readonly name: string;
  /** The values in use. Numbers ascend. */
  readonly labels: readonly string[];
  readonly places: readonly number[];
}

export interface MetricColumn {
  readonly name: string;
  readonly values: readonly (number | null)[];
}

export interface InspectionView {
  readonly title: string;
  readonly sentences: readonly string[];
  readonly findings: readonly Finding[];
  readonly listings: readonly Listing[];
}
