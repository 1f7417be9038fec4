import type { Value } from "../../../space/parameter.js";

/** The fields of an entry that are neither parameters nor metrics. */
export const RESERVED_FIELDS: ReadonlySet<string> = new Set([
  "time",
  "times",
  "compile_time",
  "verification_time",
  "benchmark_time",
  "strategy_time",
  "framework_time",
  "timestamp",
  "__error__",
  "kernelsmith",
]);

/** A value as Python's `str()` gives it, which is how Kernel Tuner makes an entry's key. */
export function pythonText(value: Value, float: boolean): string {
  if (typeof value === "string") return value;
  if (typeof value === "boolean") return value ? "True" : "False";
  if (!float && Number.isInteger(value)) return String(value);
  const [digits, exponent] = value.toExponential().split("e") as [string, string];
  if (Number(exponent) < -4 || Number(exponent) >= 16) {
    return `${digits}e${exponent[0]}${exponent.slice(1).padStart(2, "0")}`;
  }
  return Number.isInteger(value) ? `${value}.0` : String(value);
}
