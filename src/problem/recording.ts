import { InputError } from "../errors/input-error.js";
import type { Parameter } from "../space/parameter.js";
import type { Goal } from "./goal.js";
import type { Result } from "./result.js";
import type { Size } from "./size.js";

/** The kinds of results file that we read and write. */
export const RESULT_FORMATS = ["t4", "kernel-tuner", "ktt-json", "ktt-xml", "ktt-csv"] as const;

export type ResultFormat = (typeof RESULT_FORMATS)[number];

/** The results of tuning one kernel on one device, by us or by another tool. */
export interface Recording {
  readonly kernel?: string | undefined;
  readonly device?: string | undefined;
  /** How the device was driven, such as "CUDA" or "OpenCL". */
  readonly api?: string | undefined;
  /** The driver's name for itself, such as "NVIDIA CUDA". */
  readonly platform?: string | undefined;
  /** A size for each dimension. Kernel Tuner also allows an expression over the parameters. */
  readonly problemSize?: readonly (number | string)[] | undefined;
  /** The input's size by name, in our own results. */
  readonly size?: Size | undefined;
  /** What the run looked for, in our own results. Default: the fastest. */
  readonly goal?: Goal | undefined;
  readonly parameters: readonly Parameter[];
  /** How many configurations could have been tried, in our own results. For a vast space it is an estimate. */
  readonly spaceSize?: number | undefined;
  /** One for each configuration, in the order tried. */
  readonly results: readonly Result[];
  /** Names it in analyses and messages. `readRecordings` sets it. */
  readonly file?: string | undefined;
  /** The format of the file that it was read from. */
  readonly format?: ResultFormat | "journal" | undefined;
  /** What the reader left out or had to assume, in sentences to show to the user. */
  readonly warnings?: readonly string[] | undefined;
}

export function checkedPriors(priors: readonly Recording[] = []): readonly Recording[] {
  if (Array.isArray(priors) && priors.every((prior) => Array.isArray(prior?.results))) return priors;
  throw new InputError('priors must be a list of recordings, such as [readResults("earlier.json")].');
}
