import { InputError, within } from "../../errors/input-error.js";
import type { Recording } from "../../problem/recording.js";
import type { Result } from "../../problem/result.js";
import { MAX_PARAMETERS, type Parameter, type Value } from "../../space/parameter.js";
import { compact, quoted } from "./fields.js";
import { mergeRepeats } from "./repeats.js";

/** What a file says of all its results. */
export interface Header
  extends Pick<Recording, "kernel" | "device" | "api" | "platform" | "problemSize" | "size" | "goal" | "spaceSize"> {
  /** Each parameter with the values that the file lists for it, if any. Without it, the first row gives the names. */
  readonly lists?: ReadonlyMap<string, readonly Value[]> | undefined;
  /** Whether a parameter's whole values are floats, where the file shows it. */
  readonly floats?: ReadonlyMap<string, boolean> | undefined;
}

/** A result as the file has it, perhaps one of several for its configuration. */
export interface Row {
  /** Where it is, for messages: "line 12". */
  readonly place: string;
  readonly result: Result;
  readonly kernel?: string | undefined;
}

/** What every format's reader returns. */
export interface Contents {
  readonly header: Header;
  readonly rows: readonly Row[];
}

/** Takes a sentence about something that was left out or assumed. */
export type Warn = (warning: string) => void;

export const MAX_ROWS: number = 2_000_000;

export function requireFewRows(count: number): void {
  if (count > MAX_ROWS) throw new InputError(`it has more than the limit of ${MAX_ROWS} results.`);
}

/** Reads one row, and names its place in any error. */
export function rowAt(place: string, read: () => Omit<Row, "place">): Row {
  return { place, ...within(place, read) };
}

/** Makes a recording with one result for each configuration, and lists that hold every value in use. */
export function assemble({ header, rows: allRows }: Contents, warn: Warn): Recording {
  const { lists, floats, ...facts } = header;
  const rows = rowsOfMainKernel(allRows, warn);
  const names = lists?.size ? [...lists.keys()] : Object.keys(rows[0]?.result.configuration ?? {});
  requireFewParameters(names.length);

  const repeats = groupedBy(rows, (row) => JSON.stringify(valuesOf(row, names)));
  const results = [...repeats.values()].map((group) => mergeRepeats(group.map(({ result }) => result)));
  const parameters = names.map((name): Parameter => {
    const used = new Set(results.map(({ configuration }) => configuration[name]!));
    const values = [...new Set([...(lists?.get(name) ?? []), ...[...used].sort(inNaturalOrder)])];
    return { name, values, float: floats?.get(name) ?? values.some(isFractional) };
  });
  if (results.length === 0) warn("it holds no results.");
  return compact({ ...facts, kernel: facts.kernel ?? rows.find(({ kernel }) => kernel)?.kernel, parameters, results });
}

export function requireFewParameters(count: number): void {
  if (count > MAX_PARAMETERS) throw new InputError(`it has ${count} parameters; the limit is ${MAX_PARAMETERS}.`);
}

export function isFractional(value: unknown): boolean {
  return typeof value === "number" && !Number.isInteger(value);
}

/** The times of different kernels cannot be compared, even where their parameters are the same. */
function rowsOfMainKernel(rows: readonly Row[], warn: Warn): readonly Row[] {
  const kernels = groupedBy(
    rows.filter(({ kernel }) => kernel !== undefined),
    ({ kernel }) => kernel!,
  );
  if (kernels.size <= 1) return rows;
  const [name, kept] = [...kernels].reduce((most, next) => (next[1].length > most[1].length ? next : most));
  warn(`it holds ${kernels.size} kernels. Only ${quoted(name)} was read: ${kept.length} of ${rows.length} rows.`);
  return kept;
}

function valuesOf({ place, result: { configuration } }: Row, names: readonly string[]): Value[] {
  const missing = names.find((name) => !Object.hasOwn(configuration, name));
  if (missing !== undefined) throw new InputError(`${place}: parameter ${quoted(missing)} has no value.`);
  if (Object.keys(configuration).length > names.length) {
    const extra = Object.keys(configuration).find((name) => !names.includes(name))!;
    throw new InputError(`${place}: parameter ${quoted(extra)} is not among those at the start of the file.`);
  }
  return names.map((name) => configuration[name]!);
}

/** Numbers ascend, then false and true, then strings in the order met. */
function inNaturalOrder(a: Value, b: Value): number {
  const kinds = ["number", "boolean", "string"];
  if (typeof a !== typeof b) return kinds.indexOf(typeof a) - kinds.indexOf(typeof b);
  return typeof a === "string" ? 0 : Number(a) - Number(b);
}

function groupedBy(rows: readonly Row[], keyOf: (row: Row) => string): Map<string, Row[]> {
  const groups = new Map<string, Row[]>();
  for (const row of rows) {
    const key = keyOf(row);
    const group = groups.get(key);
    if (group) group.push(row);
    else groups.set(key, [row]);
  }
  return groups;
}
