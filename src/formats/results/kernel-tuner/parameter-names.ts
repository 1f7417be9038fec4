import { abridged } from "../../../errors/input-error.js";
import { isFractional, requireFewParameters, type Warn } from "../assemble.js";
import { type Fields, own, quoted } from "../fields.js";
import { RESERVED_FIELDS } from "./entry.js";

/** Tells parameters from metrics where no header does. `firstKey` is the first entry's key, if entries have keys. */
export function inferParameterNames(entries: readonly Fields[], firstKey: string | undefined, warn: Warn): string[] {
  const [first] = entries;
  if (!first) return [];
  const fields = Object.keys(first);
  const candidates = fields.filter(
    (name) => !RESERVED_FIELDS.has(name) && entries.every((entry) => isScalar(own(entry, name))),
  );
  requireFewParameters(candidates.length);

  const parts = firstKey?.split(",") ?? [];
  const spells = (part: string, value: unknown): boolean =>
    Number(part) === value || part.toLowerCase() === String(value).toLowerCase();
  const leading = candidates.slice(0, parts.length);
  const keyed = leading.length === parts.length && leading.every((name, index) => spells(parts[index]!, first[name]));
  if (keyed && parts.length > 0) return leading;

  const beforeTime = new Set(fields.slice(0, fields.includes("time") ? fields.indexOf("time") : undefined));
  const whole = new Set(candidates.filter((name) => !entries.some((entry) => isFractional(entry[name]))));
  const distinct = (names: readonly string[]): number =>
    new Set(entries.map((entry) => JSON.stringify(names.map((name) => entry[name])))).size;
  // Fractions are usually measured. Metrics follow `time`; an observer's readings precede it, but tell no entries apart.
  const fractionsNeeded = distinct([...whole]) < entries.length;
  const names = candidates.filter(
    (name) => whole.has(name) || (beforeTime.has(name) && (fractionsNeeded || distinct([name]) === 1)),
  );
  warn(`it does not name its parameters. They were taken to be ${abridged(names.map(quoted).join(", "), 400)}.`);
  return names;
}

function isScalar(value: unknown): boolean {
  return value !== undefined && typeof value !== "object";
}
