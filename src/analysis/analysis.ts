import type { Best } from "../problem/best.js";
import type { Goal } from "../problem/goal.js";
import type { Result } from "../problem/result.js";
import type { Size } from "../problem/size.js";
import type { Configuration } from "../space/parameter.js";
import type { Certainty } from "./certainty.js";
import type { Coverage } from "./coverage.js";
import type { Distribution } from "./distribution.js";
import type { Failures } from "./failures.js";
import type { Neighbours } from "./flow-graph.js";
import type { Importance } from "./importance.js";
import type { Measure } from "./measure.js";
import type { Compromise } from "./portability.js";
import type { RandomSearch } from "./random-search.js";
import type { Repayment } from "./repayment.js";
import type { Standing } from "./strategies.js";

/** Where local searches end. */
export interface Centrality {
  /** The proportion of centrality within 0%, 1%, ... 15% of the best. */
  readonly proportions: readonly number[];
  /** The minima with the largest shares of all minima's PageRank. */
  readonly leading: readonly {
    readonly configuration: Configuration;
    readonly score: number;
    readonly share: number;
  }[];
}

/** What one recording shows. A score is the winner's time over another's, or the like for another measure: 1 is best. */
export interface SpaceAnalysis {
  readonly file?: string | undefined;
  readonly kernel?: string | undefined;
  readonly device?: string | undefined;
  readonly size?: Size | undefined;
  readonly goal: Goal;
  /** What scores and distributions are of: the first objective. */
  readonly measure: Measure;
  readonly coverage: Coverage;
  readonly failures: Failures;
  readonly localMinima: Readonly<Record<Neighbours, number>>;
  /** This and the fields after it are `null`, or empty, if nothing works and keeps the limits. */
  readonly best: Best | null;
  readonly certainty: Certainty | null;
  readonly distribution: Distribution | null;
  readonly importance: Importance | null;
  readonly centrality: Readonly<Record<Neighbours, Centrality>> | null;
  readonly randomSearch: RandomSearch | null;
  readonly repayment: Repayment | null;
  readonly strategies: readonly Standing[];
  /** Under several objectives, the Pareto front. */
  readonly front: readonly Pick<Result, "configuration" | "timeMs" | "metrics">[] | null;
  /** What limits these findings, in sentences to show to the user. */
  readonly notes: readonly string[];
}

export interface Analysis {
  readonly spaces: readonly SpaceAnalysis[];
  /** `[from][to]`: the score in `to` of the winner of `from`. It is 0 if that fails there, and `null` if it was not tried. */
  readonly portability: readonly (readonly (number | null)[])[];
  /** The one configuration that does best in all of several recordings. */
  readonly compromise: Compromise | null;
  /** What limits the comparison of recordings. */
  readonly notes: readonly string[];
}
