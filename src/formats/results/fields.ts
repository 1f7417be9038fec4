import { z } from "zod";
import { abridged, InputError } from "../../errors/input-error.js";
import type { Measurements } from "../../problem/result.js";
import type { Value } from "../../space/parameter.js";

/** A JSON object from a file, not yet checked. */
export type Fields = Readonly<Record<string, unknown>>;

export function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Unlike `z.record`, this keeps a key named `__proto__`. */
export const anyFields: z.ZodType<Fields> = z.custom<Fields>(isFields, "expected an object");

/** A name that the file may omit or leave empty. */
export const optionalName: z.ZodType<string | undefined> = z.unknown().transform(nameIn).optional();

export function nameIn(value: unknown): string | undefined {
  return typeof value === "string" && value !== "" ? value : undefined;
}

/** A field of the object itself: a parameter may be called `constructor`. */
export function own(fields: Fields, name: string): unknown {
  return Object.hasOwn(fields, name) ? fields[name] : undefined;
}

/** The value, if it has the schema's shape; otherwise an error that names the field. */
export function checked<T>(schema: z.ZodType<T>, value: unknown): T {
  const outcome = schema.safeParse(value);
  if (outcome.success) return outcome.data;
  const { path, message } = outcome.error.issues[0]!;
  const cause = message.replace(/^Invalid \w+: /, "").replace("received undefined", "but it is missing");
  throw new InputError(`${path.length > 0 ? `${z.core.toDotPath(path)}: ` : ""}${cause}.`);
}

/** A finite number, also from text, as in XML. */
export function numberIn(value: unknown): number | undefined {
  const number = typeof value === "string" && value.trim() !== "" ? Number(value) : value;
  return typeof number === "number" && Number.isFinite(number) ? number : undefined;
}

export function isValue(value: unknown): value is Value {
  return typeof value === "string" || typeof value === "boolean" || Number.isFinite(value);
}

/** A parameter's value. Python's None, infinities and lists become text. */
export function valueIn(value: unknown, name: string): Value {
  if (typeof value === "string" || typeof value === "boolean") return value;
  // Adding zero turns -0 into 0, which is the same configuration.
  if (typeof value === "number") return Number.isFinite(value) ? value + 0 : String(value).replace("Infinity", "inf");
  if (value === null) return "None";
  if (Array.isArray(value) && value.every((item) => typeof item !== "object")) return `[${value.join(", ")}]`;
  const fault = value === undefined ? "has no value" : "is not a number, string, boolean or flat list";
  throw new InputError(`parameter ${quoted(name)} ${fault}.`);
}

/** The pairs that hold a number, or nothing if none does. */
export function measurementsOf(pairs: readonly (readonly [string, unknown])[]): Measurements | undefined {
  const numeric = pairs.filter((pair): pair is [string, number] => Number.isFinite(pair[1]));
  return numeric.length > 0 ? Object.fromEntries(numeric) : undefined;
}

/** The object without its undefined fields. */
export function compact<T extends object>(object: T): T {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as T;
}

/** The object without its undefined fields, or nothing if no field is left. */
export function unlessEmpty<T extends object>(object: T): T | undefined {
  return Object.values(object).some((value) => value !== undefined) ? compact(object) : undefined;
}

/** Text from a file, made fit for a message. */
export function quoted(text: string): string {
  return JSON.stringify(abridged(text, 80));
}
