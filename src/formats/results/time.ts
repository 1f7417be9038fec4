import { InputError } from "../../errors/input-error.js";
import { numberIn, quoted } from "./fields.js";

/** A unit of time, as the power of ten that turns it into milliseconds. */
export type TimeUnit = -6 | -3 | 0 | 3;

export const MILLISECONDS: TimeUnit = 0;

const UNITS: readonly (readonly [RegExp, TimeUnit])[] = [
  [/^(ns|nanoseconds?)$/i, -6],
  [/^([uµμ]s|microseconds?)$/i, -3],
  [/^(ms|mill?iseconds?)$/i, 0],
  [/^(s|seconds?)$/i, 3],
];

export function timeUnitOf(name: string): TimeUnit {
  const unit = UNITS.find(([spelling]) => spelling.test(name.trim()));
  if (unit) return unit[1];
  throw new InputError(
    `${quoted(name)} is not a unit of time. Use seconds, milliseconds, microseconds or nanoseconds.`,
  );
}

/** A recorded time in milliseconds, or nothing if the field holds no time. */
export function millisecondsIn(value: unknown, unit: TimeUnit = MILLISECONDS): number | undefined {
  const number = numberIn(value);
  if (number === undefined || number < 0) return undefined;
  if (unit === MILLISECONDS) return number;
  // Moving the decimal point adds no rounding error; dividing would.
  const [digits, exponent = 0] = String(value).trim().split(/e/i);
  return numberIn(`${digits}e${Number(exponent) + unit}`);
}

/** The times in a list. Anything else in it, such as Python's NaN, is left out. */
export function samplesIn(list: unknown, unit: TimeUnit = MILLISECONDS): number[] {
  return Array.isArray(list) ? list.map((item) => millisecondsIn(item, unit)).filter((ms) => ms !== undefined) : [];
}

export function sumOf(times: readonly (number | undefined)[]): number {
  return times.reduce<number>((sum, time) => sum + (time ?? 0), 0);
}

export function meanOf(times: readonly number[]): number | undefined {
  return times.length > 0 ? sumOf(times) / times.length : undefined;
}

/** ISO 8601, from Python's "2024-07-10 07:36:06+00:00" or KTT's "2024-07-10 07:36:6 UTC". */
export function timestampIn(value: unknown): string | undefined {
  const pattern = /^(\d{4}-\d\d-\d\d)[ T](\d\d?:\d\d?:\d\d?)(\.\d+)? ?(Z|UTC|[+-]\d\d:?\d\d)?$/;
  const [, date, clock, fraction = "", zone = ""] = (typeof value === "string" && pattern.exec(value)) || [];
  return clock && `${date}T${clock.replace(/\b\d\b/g, "0$&")}${fraction}${zone.replace("UTC", "Z")}`;
}
