import { keyOf, type Point } from "../../../space/parameter.js";
import type { Outcome } from "../../strategy.js";

/** An evaluated point. */
export interface Trial {
  readonly point: Point;
  /** In milliseconds. A failure is infinitely slow, so that it needs no case of its own in a comparison. */
  readonly time: number;
  readonly samples: readonly number[];
}

/** Every point that has been asked for or told. */
export class History {
  /** In the order told. */
  readonly trials: Trial[] = [];
  /** `undefined` while a point is outstanding. */
  private readonly byKey = new Map<string, Trial | undefined>();

  get size(): number {
    return this.byKey.size;
  }

  has(point: Point): boolean {
    return this.byKey.has(keyOf(point));
  }

  trialOf(point: Point): Trial | undefined {
    return this.byKey.get(keyOf(point));
  }

  expect(point: Point): void {
    this.byKey.set(keyOf(point), undefined);
  }

  /** The first answer stands. */
  record(point: Point, { timeMs, samplesMs = [] }: Outcome): void {
    if (this.trialOf(point)) return;
    const time = timeMs === null || Number.isNaN(timeMs) ? Infinity : timeMs;
    const trial = { point: [...point], time, samples: samplesMs };
    this.byKey.set(keyOf(point), trial);
    this.trials.push(trial);
  }
}

/** The first of the fastest, from a list that is not empty. */
export function fastest<Timed extends { readonly time: number }>(trials: readonly Timed[]): Timed {
  return trials.reduce((best, trial) => (trial.time < best.time ? trial : best));
}

export function fastestFirst(trials: readonly Trial[]): Trial[] {
  return trials.toSorted((a, b) => (a.time === b.time ? 0 : a.time - b.time));
}

/** The logarithm of the ratio of times, so that a temperature means the same for a quick kernel as for a slow one. */
export function slowdown(from: Trial, to: Trial): number {
  return from.time === to.time ? 0 : Math.log(to.time / from.time);
}
