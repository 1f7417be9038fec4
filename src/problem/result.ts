import { abridged } from "../errors/input-error.js";
import type { Configuration } from "../space/parameter.js";
import type { Grid } from "./launch.js";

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
  readonly overheadsMs?: Overheads | undefined;
  /** Hardware counters, under the profiler's own names. */
  readonly counters?: Measurements | undefined;
  /** Other measurements, such as energy, in the units of the tool that took them. */
  readonly metrics?: Measurements | undefined;
  readonly grid?: Grid | undefined;
  readonly resources?: Resources | undefined;
}

/** Begins the name of a counter that comes from a model, and not from hardware. */
export const MODELLED: string = "modelled_";

/** Numbers by name. */
export type Measurements = Readonly<Record<string, number>>;

/** What an evaluation cost besides compiling. The parts do not overlap, so a simulated clock can add them. */
export interface Overheads {
  /** All the timed launches together. */
  readonly benchmark?: number | undefined;
  readonly verification?: number | undefined;
  /** The strategy's choosing. */
  readonly search?: number | undefined;
  /** The rest, such as copying arguments. */
  readonly framework?: number | undefined;
}

/** What a compiled kernel needs, as its compiler reports it. */
export interface Resources {
  readonly registers?: number | undefined;
  /** For each group: CUDA's shared memory, OpenCL's local memory. */
  readonly sharedBytes?: number | undefined;
  /** For each thread. */
  readonly privateBytes?: number | undefined;
  /** Of spilled registers, that a thread stores. */
  readonly spillBytes?: number | undefined;
  readonly constantBytes?: number | undefined;
  readonly maxGroupSize?: number | undefined;
}

/** What an evaluation cost, apart from compiling and from the strategy's choosing. */
export function runningMs({ overheadsMs = {}, samplesMs, timeMs }: Result): number {
  const launchesMs = samplesMs.length > 0 ? samplesMs.reduce((sum, ms) => sum + ms) : (timeMs ?? 0);
  const { benchmark = launchesMs, verification = 0, framework = 0 } = overheadsMs;
  return benchmark + verification + framework;
}

/** A result that has a time. */
export type Timed<R extends Result = Result> = R & { readonly timeMs: number };

export function isTimed<R extends Result>(result: R): result is Timed<R> {
  return result.timeMs !== null;
}

/** The telling line of a failure's message. */
export function gistOf(message: string): string {
  const lines = message.trim().split(/\r?\n/);
  return abridged(lines.find((line) => /\berror\b/.test(line)) ?? lines[0]!, 200);
}
