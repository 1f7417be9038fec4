import { z } from "zod";
import { InputError, within } from "../../../errors/input-error.js";
import type { Result } from "../../../problem/result.js";
import { type Contents, type Row, requireFewParameters, requireFewRows, rowAt, type Warn } from "../assemble.js";
import { listsOf, withExtras } from "../extras.js";
import {
  anyFields,
  checked,
  type Fields,
  isFields,
  measurementsOf,
  nameIn,
  numberIn,
  optionalName,
  own,
  quoted,
  unlessEmpty,
  valueIn,
} from "../fields.js";
import { meanOf, millisecondsIn, samplesIn, timestampIn } from "../time.js";
import { RESERVED_FIELDS } from "./entry.js";
import { inferParameterNames } from "./parameter-names.js";
import { entryKeysIn } from "./scan.js";

/** Old versions record a failure as this time. */
const FAILED_TIME = 1e20;
const FAILURE = /^(Error|Invalid|CompilationFailed|RuntimeFailed)Config$/;

const cacheFile = z.object({
  device_name: optionalName,
  kernel_name: optionalName,
  problem_size: z.unknown().optional(),
  tune_params_keys: z.array(z.string()).catch([]),
  tune_params: anyFields.catch({}),
  kernelsmith: z.object({ api: optionalName, platform: optionalName }).optional(),
  cache: anyFields,
});

interface Entry {
  readonly place: string;
  readonly fields: Fields;
  readonly key?: string | undefined;
}

/** `document` is `text`, parsed. */
export function readCache(document: unknown, text: string, warn: Warn): Contents {
  const file = checked(cacheFile, document);
  const entries = keysAsTried(file.cache, text).map((key) => entryAt(`cache[${quoted(key)}]`, file.cache[key], key));
  const declared = file.tune_params_keys.length > 0 ? file.tune_params_keys : Object.keys(file.tune_params);
  const names = declared.length > 0 ? declared : inferredNames(entries, warn);
  requireFewParameters(names.length);
  const header = {
    ...file.kernelsmith,
    kernel: file.kernel_name,
    device: file.device_name,
    problemSize: problemSizeIn(file.problem_size),
    lists: within("tune_params", () => listsOf(names, file.tune_params)),
    floats: floatsInKeys(entries, names),
  };
  return { header, rows: rowsOf(entries, names) };
}

/** The oldest results: a bare list of entries. */
export function readEntryList(list: readonly unknown[], warn: Warn): Contents {
  requireFewRows(list.length);
  const entries = list.map((entry, index) => entryAt(`entry ${index + 1}`, entry));
  return { header: {}, rows: rowsOf(entries, inferredNames(entries, warn)) };
}

function keysAsTried(cache: Fields, text: string): string[] {
  const keys = Object.keys(cache);
  requireFewRows(keys.length);
  if (!/^\d+$/.test(keys[0] ?? "")) return keys;
  return [...new Set([...entryKeysIn(text).filter((key) => Object.hasOwn(cache, key)), ...keys])];
}

function entryAt(place: string, fields: unknown, key?: string): Entry {
  if (!isFields(fields)) throw new InputError(`${place}: expected an object with the parameters and a time.`);
  return { place, fields, key };
}

function inferredNames(entries: readonly Entry[], warn: Warn): string[] {
  const fields = entries.map((entry) => entry.fields);
  return inferParameterNames(fields, entries[0]?.key, warn);
}

function problemSizeIn(value: unknown): (number | string)[] | undefined {
  const sizes: unknown[] = Array.isArray(value) ? value : [value];
  const isSize = (size: unknown): size is number | string =>
    Number.isFinite(size) || (nameIn(size) !== undefined && size !== "callable");
  return sizes.length > 0 && sizes.every(isSize) ? sizes : undefined;
}

/** Once parsed, 2.0 looks like 2. Keys still tell them apart, and Kernel Tuner will look them up as they were. */
function floatsInKeys(entries: readonly Entry[], names: readonly string[]): Map<string, boolean> {
  const floats = new Map<string, boolean>();
  for (const { key = "", fields } of entries) {
    const parts = key.split(",");
    if (parts.length !== names.length) continue;
    names.forEach((name, index) => {
      const value = own(fields, name);
      if (Number.isInteger(value) && Number(parts[index]) === value) floats.set(name, /[.e]/.test(parts[index]!));
    });
  }
  return floats;
}

function rowsOf(entries: readonly Entry[], names: readonly string[]): Row[] {
  const parameters = new Set(names);
  return entries.map(({ place, fields }) => rowAt(place, () => ({ result: resultOf(fields, parameters) })));
}

function resultOf(entry: Fields, parameters: ReadonlySet<string>): Result {
  const others = Object.entries(entry).filter(([name]) => !parameters.has(name) && !RESERVED_FIELDS.has(name));
  const failure = failureIn(entry, others);
  const samplesMs = samplesIn(entry.times);
  const timeMs = failure === undefined ? millisecondsIn(entry.time ?? meanOf(samplesMs)) : null;
  if (timeMs === undefined) throw new InputError("expected a `time` of zero or more, or the name of a failure.");

  const result: Result = {
    configuration: Object.fromEntries([...parameters].map((name) => [name, valueIn(own(entry, name), name)])),
    // Kernel Tuner's RuntimeFailedConfig is a launch that the driver refused; a real crash ends the whole job.
    status: failure === undefined ? "ok" : failure.startsWith("Compilation") ? "compile-error" : "launch-error",
    timeMs,
    samplesMs,
    message: failure,
    compileMs: millisecondsIn(entry.compile_time),
    timestamp: timestampIn(entry.timestamp),
    overheadsMs: unlessEmpty({
      benchmark: millisecondsIn(entry.benchmark_time),
      verification: millisecondsIn(entry.verification_time),
      search: millisecondsIn(entry.strategy_time),
      framework: millisecondsIn(entry.framework_time),
    }),
    metrics: failure === undefined ? measurementsOf(others) : undefined,
  };
  return withExtras(result, entry.kernelsmith);
}

/** The entry's own words for its failure, if it failed. */
function failureIn({ time, __error__: error }: Fields, others: readonly [string, unknown][]): string | undefined {
  if (error !== undefined && error !== null) return nameIn(error) ?? "ErrorConfig";
  const named = others.find(([, value]) => typeof value === "string" && FAILURE.test(value));
  if (named) return String(named[1]);
  if (time === undefined) return others.some(([, value]) => value === FAILED_TIME) ? "ErrorConfig" : undefined;
  const number = numberIn(time);
  return number !== undefined && number < FAILED_TIME ? undefined : (nameIn(time) ?? "ErrorConfig");
}
