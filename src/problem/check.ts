import { InputError } from "../errors/input-error.js";
import { requireKnownKeys } from "../errors/known-keys.js";

/** How an output is compared with its reference. With no tolerance given, one that suits its type is used. */
export interface Check {
  /** An element passes if `|actual - expected| <= absolute + relative * |expected|`. */
  readonly absolute?: number | undefined;
  readonly relative?: number | undefined;
  /** Instead: the most that `|actual - expected|` may add up to over all elements. */
  readonly sum?: number | undefined;
  /** Instead: whether one element is right. It never sees NaN. */
  readonly compare?: ((actual: number, expected: number, index: number) => boolean) | undefined;
  /** Compare only the elements from `start` up to, and not including, `end`. */
  readonly range?: readonly [start: number, end: number] | undefined;
  /** Lets NaN pass where the reference has NaN too. Otherwise NaN never passes. */
  readonly equalNaN?: boolean | undefined;
}

/** A check for all outputs, and changes to it for single ones. */
export interface Checks<Name extends PropertyKey = string> extends Check {
  readonly buffers?: { readonly [N in Name]?: Check };
}

const KEYS = ["absolute", "relative", "sum", "compare", "range", "equalNaN"];

export function requireSoundChecks(checks: Checks, buffers: readonly string[]): void {
  requireSoundCheck("check", checks, [...KEYS, "buffers"]);
  requireKnownKeys("check.buffers", checks.buffers ?? {}, buffers);
  for (const [name, check] of Object.entries(checks.buffers ?? {})) {
    requireSoundCheck(`check.buffers.${name}`, check!, KEYS);
  }
}

function requireSoundCheck(place: string, check: Check, keys: readonly string[]): void {
  requireKnownKeys(place, check, keys);
  for (const key of ["absolute", "relative", "sum"] as const) {
    const tolerance = check[key];
    if (tolerance !== undefined && !(Number.isFinite(tolerance) && tolerance >= 0)) {
      throw new InputError(`${place}.${key} must be a finite number, zero or more, not ${tolerance}.`);
    }
  }
  if (check.compare !== undefined && typeof check.compare !== "function") {
    throw new InputError(`${place}.compare must be a function: (actual, expected, index) => boolean.`);
  }
  if (methodsOf(check) > 1) throw new InputError(`${place} takes one of: absolute and relative; sum; compare.`);
  const { range } = check;
  if (range && !(range.length === 2 && range.every(Number.isInteger) && range[0] >= 0 && range[0] < range[1])) {
    throw new InputError(`${place}.range must be [start, end] with 0 <= start < end, not [${range}].`);
  }
}

function methodsOf({ absolute, relative, sum, compare }: Check): number {
  return [absolute ?? relative, sum, compare].filter((method) => method !== undefined).length;
}

/** The check of one buffer. A method of its own replaces the general one, rather than mixing with it. */
export function checkOf({ buffers, ...general }: Checks, name: string): Check {
  const own = buffers?.[name] ?? {};
  return methodsOf(own) > 0 ? { range: general.range, equalNaN: general.equalNaN, ...own } : { ...general, ...own };
}
