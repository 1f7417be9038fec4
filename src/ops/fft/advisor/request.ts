import { InputError } from "../../../errors/input-error.js";
import { requireKnownKeys } from "../../../errors/known-keys.js";
import { BOOLEANS, requireOneOf, requireWhole } from "../../engine/checks.js";
import { EFFORTS } from "../../engine/operation.js";
import { shown } from "../../engine/shown.js";
import type { FastFftSizeOptions } from "../sizes.js";
import { DTYPES, type FftDType, type Transform, transformOf } from "../transform.js";

/** One value fixes a setting. A list leaves the choice to the advisor, and its first is the original's. */
export type FftChoice<T> = T | readonly T[] | undefined;

export interface AdviseFftOptions extends FastFftSizeOptions {
  readonly shape: readonly number[];
  /** Default 1. */
  readonly batch?: number | undefined;
  /** Precision, and real or complex. Default "float32". */
  readonly dtype?: FftChoice<FftDType>;
  /** Default false. */
  readonly inverse?: FftChoice<boolean>;
  /** Only complex transforms can be. Default false. */
  readonly inPlace?: FftChoice<boolean>;
  /** One run for the whole batch, or else one for each signal, with memory for only one. Default true. */
  readonly batched?: FftChoice<boolean>;
  /** Whether the axes may be put in another order. The time of doing so is not counted. Default false. */
  readonly transpose?: boolean | undefined;
  /** As for `planFft`. */
  readonly overwrite?: boolean | undefined;
  /** The most memory for source, destination and work space together. */
  readonly maxBytes?: number | undefined;
  /** How many to recommend. Default 10. */
  readonly count?: number | undefined;
  /** "measure" times the recommendations and the original, and ranks by that. Default "estimate". */
  readonly effort?: "estimate" | "measure" | undefined;
  /** The folder of the store and the build cache. */
  readonly home?: string | undefined;
}

export interface FftSettings {
  readonly dtype: FftDType;
  readonly inverse: boolean;
  readonly inPlace: boolean;
  readonly batched: boolean;
}

/** A transform that could be run in place of the original. */
export interface FftCandidate extends FftSettings {
  readonly shape: readonly number[];
  /** Which of the original's axes each of `shape` is, as for `permute`. */
  readonly axes: readonly number[];
}

/** Checked options, with their defaults. */
export interface Request extends FastFftSizeOptions {
  readonly original: FftCandidate;
  readonly settings: readonly FftSettings[];
  readonly batch: number;
  readonly transpose: boolean;
  readonly overwrite: boolean;
  readonly maxBytes: number;
  readonly count: number;
  readonly effort: "estimate" | "measure";
  readonly home: string | undefined;
}

const KEYS: readonly (keyof AdviseFftOptions)[] = [
  ...(["shape", "batch", "dtype", "inverse", "inPlace", "batched", "transpose", "overwrite"] as const),
  ...(["change", "maxChange", "maxBytes", "count", "effort", "home"] as const),
];

export function requestOf(options: AdviseFftOptions): Request {
  requireKnownKeys("the FFT advisor", options, KEYS);
  const { shape, batch = 1, transpose = false, overwrite = false, change, maxChange, home } = options;
  const { maxBytes = Infinity, count = 10, effort = "estimate" } = options;
  requireOneOf("transpose", transpose, BOOLEANS);
  requireOneOf("effort", effort, EFFORTS);
  requireWhole("batch", batch, 1);
  requireWhole("count", count, 1);
  if (!(typeof maxBytes === "number" && maxBytes > 0)) {
    throw new InputError(`maxBytes must be a number above 0, not ${shown(maxBytes)}.`);
  }
  const settings = settingsIn(options, batch);
  const [first] = settings;
  if (!first)
    throw new InputError("only a complex transform can be in place. Allow a complex dtype, or inPlace: false.");
  transformOf({ shape, dtype: first.dtype, batch: first.batched ? batch : 1, overwrite });
  const original = { shape: [...shape], axes: [...shape.keys()], ...first };
  return { original, settings, batch, transpose, overwrite, change, maxChange, maxBytes, count, effort, home };
}

function settingsIn({ dtype, inverse, inPlace, batched }: AdviseFftOptions, batch: number): FftSettings[] {
  const dtypes = valuesOf("dtype", dtype ?? "float32", DTYPES);
  const directions = valuesOf("inverse", inverse ?? false, BOOLEANS);
  const placements = valuesOf("inPlace", inPlace ?? false, BOOLEANS);
  const batchings = valuesOf("batched", batched ?? true, BOOLEANS).slice(0, batch > 1 ? 2 : 1);
  return dtypes
    .flatMap((dtype) => directions.map((inverse) => ({ dtype, inverse })))
    .flatMap((each) => placements.map((inPlace) => ({ ...each, inPlace })))
    .flatMap((each) => batchings.map((batched) => ({ ...each, batched })))
    .filter((each) => !each.inPlace || each.dtype.startsWith("complex"));
}

function valuesOf<T>(name: string, choice: T | readonly T[], allowed: readonly T[]): T[] {
  const values = [...new Set([choice].flat() as T[])];
  if (values.length === 0) throw new InputError(`${name} must have at least one value.`);
  for (const value of values) requireOneOf(name, value, allowed);
  return values;
}

/** Of one run. */
export function transformFor(
  { shape, dtype, inverse, batched }: FftCandidate,
  { batch, overwrite }: Request,
): Transform {
  return transformOf({ shape, dtype, inverse, overwrite, batch: batched ? batch : 1 });
}
