import { gistOf, isTimed, type Status } from "../problem/result.js";
import type { Configuration, Value } from "../space/parameter.js";
import type { Landscape } from "./landscape.js";
import { byValue, sizesOf } from "./lines.js";

/** Failures of one status whose messages differ only in their numbers. */
export interface Cause {
  readonly status: Status;
  /** The telling line of the first one's message. */
  readonly message: string;
  readonly count: number;
  readonly example: Configuration;
}

export interface FailingValue {
  readonly parameter: string;
  readonly value: Value;
  readonly failed: number;
  readonly tried: number;
}

export interface Failures {
  readonly count: number;
  /** The commonest first. */
  readonly byCause: readonly Cause[];
  /** Each value that has a failure, the most suspect first. */
  readonly byValue: readonly FailingValue[];
}

export function failuresOf({ recording: { results }, axes }: Landscape): Failures {
  const rows = [...results.keys()].filter((row) => !isTimed(results[row]!));
  const causes = new Map<string, Cause>();
  for (const row of rows) {
    const { status, message = "", configuration } = results[row]!;
    const gist = gistOf(message);
    const key = `${status} ${gist.replace(/0x[\da-f]+|[\d.]+(e[+-]?\d+)?/gi, "0")}`;
    const cause = causes.get(key) ?? { status, message: gist, count: 0, example: configuration };
    causes.set(key, { ...cause, count: cause.count + 1 });
  }
  const values = axes.flatMap((axis) => {
    const [tried, failed] = [sizesOf(byValue(axis)), new Int32Array(axis.values.length)];
    for (const row of rows) failed[axis.places[row]!]!++;
    return axis.values.flatMap((value, place) =>
      failed[place]! > 0 ? { parameter: axis.name, value, failed: failed[place]!, tried: tried[place]! } : [],
    );
  });
  return {
    count: rows.length,
    byCause: [...causes.values()].sort((a, b) => b.count - a.count),
    byValue: values.sort((a, b) => suspicionOf(b) - suspicionOf(a)),
  };
}

/** The share that failed, held back so that one failure in one try does not outrank ninety in a hundred. */
function suspicionOf({ failed, tried }: FailingValue): number {
  return failed / (tried + 2);
}
