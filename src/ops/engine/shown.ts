import { inspect } from "node:util";

/** A value for a message. JSON would turn NaN into null, and throws on a bigint. */
export function shown(value: unknown): string {
  return typeof value === "string"
    ? JSON.stringify(value)
    : inspect(value, { breakLength: Infinity, maxArrayLength: 12 });
}
