import type { Configuration } from "../space/parameter.js";

export const STATUSES = ["ok", "compile-error", "launch-error", "crash", "timeout", "wrong-result"] as const;

export type Status = (typeof STATUSES)[number];

/** What is known of one configuration. Times are in milliseconds. */
export interface Result {
  readonly configuration: Configuration;
  readonly status: Status;
  /** The time of one launch, or `null` unless the status is `ok`. Our own is the median of `samplesMs`. */
  readonly timeMs: number | null;
  readonly samplesMs: readonly number[];
  /** Why it failed. */
  readonly message?: string | undefined;
  readonly compileMs?: number | undefined;
  /** In ISO 8601. */
  readonly timestamp?: string | undefined;
  /** Its time comes from the closing comparison of the fastest few, which decides the winner. */
  readonly finalist?: boolean | undefined;
}

/** A result that has a time. */
export type Timed<R extends Result = Result> = R & { readonly timeMs: number };

export function isTimed<R extends Result>(result: R): result is Timed<R> {
  return result.timeMs !== null;
}

/** The working results, winner first: finalists by time, then the rest by time. */
export function ranked<R extends Result>(results: readonly R[]): Timed<R>[] {
  const tier = (result: Result): number => (result.finalist ? 0 : 1);
  return results.filter(isTimed).sort((a, b) => tier(a) - tier(b) || a.timeMs - b.timeMs);
}
