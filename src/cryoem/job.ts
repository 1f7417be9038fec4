// What the commands' functions share: their options, and a pipeline that is always closed.
import { InputError } from "../index.js";
import { openPipeline, type Pipeline, type PipelineOptions } from "./pipeline/pipeline.js";

export interface JobProgress {
  /** Such as "Inserting particles". */
  readonly stage: string;
  readonly done: number;
  readonly total: number;
}

export interface JobOptions {
  readonly onProgress?: ((progress: JobProgress) => void) | undefined;
  /** Gets what the user should know about the input, before the work starts. */
  readonly onNote?: ((note: string) => void) | undefined;
  /** The folder of the store and the build cache. */
  readonly home?: string | undefined;
}

export const JOB_KEYS: readonly (keyof JobOptions)[] = ["onProgress", "onNote", "home"];

export async function withPipeline<T>(options: PipelineOptions, work: (pipeline: Pipeline) => Promise<T>): Promise<T> {
  const pipeline = await openPipeline(options);
  try {
    const result = await work(pipeline);
    await pipeline.finish();
    return result;
  } finally {
    await pipeline.close();
  }
}

/** Refuses an option that is given, and is not a number from `least` to `most`. */
export function requireBetween(name: string, value: unknown, least: number, most: number, kind?: "whole"): void {
  if (value === undefined) return;
  if (typeof value === "number" && value >= least && value <= most && (!kind || Number.isInteger(value))) return;
  throw new InputError(`${name} must be a ${kind ? "whole " : ""}number from ${least} to ${most}, not ${value}.`);
}
