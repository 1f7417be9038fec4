import { InputError } from "../errors/input-error.js";
import type { Check } from "./check.js";
import { type ElementType, elementTypeOf, isWide, type TypedArray, viewOf } from "./elements.js";

/** A check with nothing left to choose. Without `compare` it is plain data. */
export interface Comparison extends Check {
  readonly range: readonly [start: number, end: number];
}

/** Wide enough for the rounding of sums taken in another order. Integers must be exact. */
const DEFAULT_RELATIVE: Partial<Record<ElementType, number>> = { float16: 1e-2, float32: 1e-4, float64: 1e-9 };

/** Settles the range and tolerances of a check, and refuses a reference that no output could match. */
export function comparisonOf(name: string, check: Check, expected: TypedArray): Comparison {
  const [start, end] = check.range ?? [0, expected.length];
  if (end > expected.length) {
    throw new InputError(`the check of ${name} ends at ${end}, but its reference has ${expected.length} elements.`);
  }
  const { sum, compare, equalNaN = false } = check;
  for (let index = start; index < end && !equalNaN; index++) {
    if (Number.isNaN(expected[index])) {
      throw new InputError(`the reference has NaN at ${name}[${index}]. If that is meant, set check.equalNaN.`);
    }
  }
  const range = [start, end] as const;
  if (sum !== undefined || compare) return { range, equalNaN, sum, compare };
  if (check.absolute !== undefined || check.relative !== undefined) {
    return { range, equalNaN, absolute: check.absolute ?? 0, relative: check.relative ?? 0 };
  }
  // An element that cancels to nearly zero carries the rounding error of its larger fellows. A fixed absolute
  // tolerance would cover that too, but would pass anything at all on data that is small throughout.
  const relative = DEFAULT_RELATIVE[elementTypeOf(expected)!] ?? 0;
  return { range, equalNaN, absolute: relative * typicalMagnitude(expected, start, end), relative };
}

/** The median size of the elements that are not zero, from an even sample. */
function typicalMagnitude(array: TypedArray, start: number, end: number): number {
  const sizes: number[] = [];
  const stride = Math.floor((end - start) / 4096) | 1;
  for (let index = start; index < end; index += stride) {
    const size = Math.abs(Number(array[index]));
    if (size > 0 && size < Number.POSITIVE_INFINITY) sizes.push(size);
  }
  return sizes.sort((a, b) => a - b)[(sizes.length - 1) >> 1] ?? 0;
}

export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  // Node's is many times as fast, and browsers have none.
  if (typeof Buffer !== "undefined") return Buffer.compare(a, b) === 0;
  for (let index = 0; index < a.length; index++) if (a[index] !== b[index]) return false;
  return a.length === b.length;
}

export function mismatchOfBytes(
  name: string,
  type: ElementType,
  actual: Uint8Array,
  expected: Uint8Array,
  comparison: Comparison,
): string | undefined {
  // What is expected has no NaN unless that is allowed, so equal bytes pass any check.
  if (equalBytes(actual, expected)) return undefined;
  return mismatch(name, viewOf(type, actual), viewOf(type, expected), comparison);
}

/** Says how `actual` is wrong, naming the first wrong index and both values, or `undefined` if it is right. */
export function mismatch(
  name: string,
  actual: TypedArray,
  expected: TypedArray,
  comparison: Comparison,
): string | undefined {
  const type = elementTypeOf(expected)!;
  const at = (index: number): string =>
    `${name}[${index}] is ${shown(type, actual[index]!)}, expected ${shown(type, expected[index]!)}`;
  const { sum, compare } = comparison;
  if (sum === undefined) {
    const index = compare ? firstRejected(actual, expected, comparison) : firstOutside(actual, expected, comparison);
    return index < 0 ? undefined : at(index);
  }
  const total = summedDifference(actual, expected, comparison);
  if (total <= sum) return undefined;
  const first = at(firstOutside(actual, expected, comparison));
  return `the differences in ${name} add up to ${Number(total.toPrecision(6))}, more than ${sum}; first, ${first}`;
}

/** Zero for equal infinities, and NaN wherever a NaN is not allowed. */
function difference(actual: number | bigint, expected: number | bigint, equalNaN: boolean | undefined): number {
  if (actual === expected || (equalNaN && Number.isNaN(actual) && Number.isNaN(expected))) return 0;
  return Math.abs(Number((actual as number) - (expected as number)));
}

function firstOutside(actual: TypedArray, expected: TypedArray, comparison: Comparison): number {
  const { range, absolute = 0, relative = 0, equalNaN } = comparison;
  const floats = actual instanceof Float32Array && expected instanceof Float32Array;
  for (let index = range[0], end = range[1]; index < end; index++) {
    if (floats) index = pastCloseFloats(actual, expected, index, end - 1, absolute, relative);
    const gap = difference(actual[index]!, expected[index]!, equalNaN);
    if (gap <= absolute) continue;
    if (!(gap <= absolute + relative * Math.abs(Number(expected[index])) && Number.isFinite(gap))) return index;
  }
  return -1;
}

/** Skips to an element that needs a closer look, or to `last`. A loop that meets one type of array is five times as fast. */
function pastCloseFloats(
  actual: Float32Array,
  expected: Float32Array,
  start: number,
  last: number,
  absolute: number,
  relative: number,
): number {
  let index = start;
  while (index < last && Math.abs(actual[index]! - expected[index]!) < absolute + relative * Math.abs(expected[index]!))
    index++;
  return index;
}

function firstRejected(actual: TypedArray, expected: TypedArray, { range, compare, equalNaN }: Comparison): number {
  for (let index = range[0]; index < range[1]; index++) {
    const [got, wanted] = [Number(actual[index]), Number(expected[index])];
    const hasNaN = Number.isNaN(got) || Number.isNaN(wanted);
    const verdict: unknown = hasNaN ? difference(got, wanted, equalNaN) === 0 : compare!(got, wanted, index);
    if (typeof verdict !== "boolean") throw new InputError(`it must return true or false, not ${verdict}.`);
    if (!verdict) return index;
  }
  return -1;
}

function summedDifference(actual: TypedArray, expected: TypedArray, { range, equalNaN }: Comparison): number {
  let total = 0;
  for (let index = range[0]; index < range[1]; index++) total += difference(actual[index]!, expected[index]!, equalNaN);
  return total;
}

/** The fewest digits that identify the element, so that 0.1f is not shown as 0.10000000149011612. */
function shown(type: ElementType, value: number | bigint): string {
  if (type === "float64" || isWide(type) || Number.isInteger(value)) return String(value);
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(Number(value).toPrecision(digits));
    if (Math.fround(short) === value) return String(short);
  }
  return String(Number(Number(value).toPrecision(9)));
}
