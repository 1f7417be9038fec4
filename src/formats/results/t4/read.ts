import { z } from "zod";
import { InputError, within } from "../../../errors/input-error.js";
import type { Result, Status } from "../../../problem/result.js";
import { type Contents, type Header, requireFewRows, rowAt, type Warn } from "../assemble.js";
import { isCounterName } from "../counter-names.js";
import { headerFromExtras, withExtras } from "../extras.js";
import {
  anyFields,
  checked,
  type Fields,
  measurementsOf,
  nameIn,
  numberIn,
  optionalName,
  unlessEmpty,
  valueIn,
} from "../fields.js";
import { MILLISECONDS, meanOf, millisecondsIn, samplesIn, type TimeUnit, timestampIn, timeUnitOf } from "../time.js";

const STATUS = {
  correct: "ok",
  compile: "compile-error",
  runtime: "launch-error",
  constraints: "launch-error",
  timeout: "timeout",
  correctness: "wrong-result",
} as const satisfies Record<string, Status>;

const t4File = z.object({ metadata: anyFields.nullish(), results: z.array(z.unknown()) });

const t4Measurement = z.object({
  name: optionalName,
  value: z.unknown().optional(),
  unit: optionalName,
  type: optionalName,
});

const t4Row = z.object({
  configuration: anyFields,
  invalidity: z.enum(Object.keys(STATUS) as (keyof typeof STATUS)[]),
  times: anyFields.nullish(),
  measurements: z.array(t4Measurement).nullish(),
  timestamp: optionalName,
  kernelsmith: z.unknown().optional(),
});

type T4Measurement = z.infer<typeof t4Measurement>;
type T4Row = z.infer<typeof t4Row>;

/** What depends on the tool that wrote the file. */
interface Dialect {
  readonly unit: TimeUnit;
  /** KTT writes every parameter's value as a string. */
  readonly quotesValues: boolean;
  readonly marksCounters: boolean;
}

export function readT4(document: unknown, warn: Warn): Contents {
  const file = checked(t4File, document);
  requireFewRows(file.results.length);
  const metadata = file.metadata ?? {};
  const placeOf = (index: number): string => `results[${index}]`;
  const rows = file.results.map((row, index) => within(placeOf(index), () => checked(t4Row, row)));
  const dialect: Dialect = {
    unit: unitOf(metadata, rows, warn),
    quotesValues: metadata.autotuner === "KTT",
    marksCounters: metadata.kernelsmith !== undefined,
  };
  return {
    header: within("metadata", () => headerOf(metadata)),
    rows: rows.map((row, index) => rowAt(placeOf(index), () => ({ result: resultOf(row, dialect) }))),
  };
}

function headerOf(metadata: Fields): Header {
  if (metadata.kernelsmith !== undefined) return headerFromExtras(metadata.kernelsmith);
  return { device: nameIn(metadata.device), api: nameIn(metadata.compute_api), platform: nameIn(metadata.platform) };
}

function unitOf(metadata: Fields, rows: readonly T4Row[], warn: Warn): TimeUnit {
  const declared = nameIn(metadata.timeunit);
  if (declared !== undefined) return within("metadata.timeunit", () => timeUnitOf(declared));
  const index = rows.findIndex((row) => objectiveOf(row)?.unit !== undefined);
  if (index >= 0) return within(`results[${index}]`, () => timeUnitOf(objectiveOf(rows[index]!)!.unit!));
  if (rows.length > 0) warn("it names no unit of time, so milliseconds were assumed. Set metadata.timeunit.");
  return MILLISECONDS;
}

function objectiveOf({ measurements }: T4Row): T4Measurement | undefined {
  return measurements?.find(({ name = "" }) => /^(time|TotalDuration)$/i.test(name));
}

function resultOf(row: T4Row, dialect: Dialect): Result {
  const times = row.times ?? {};
  const status = STATUS[row.invalidity];
  const objective = objectiveOf(row);
  const others = (row.measurements ?? []).filter((other) => other !== objective && other.name !== undefined);
  const isCounter = ({ name = "", type }: T4Measurement): boolean =>
    type !== undefined || (!dialect.marksCounters && isCounterName(name));
  const pairOf = ({ name = "", value }: T4Measurement): [string, unknown] => [name, value];
  const ms = (value: unknown): number | undefined => millisecondsIn(value, dialect.unit);
  const samplesMs = samplesIn(times.runtimes, dialect.unit);
  const complaint = objective ?? others.find(({ name }) => name === "__error__");

  const result: Result = {
    configuration: Object.fromEntries(
      Object.entries(row.configuration).map(([name, value]) => [
        name,
        valueIn(dialect.quotesValues ? unquoted(value) : value, name),
      ]),
    ),
    status,
    timeMs: status === "ok" ? timeOf(objective, samplesMs, dialect.unit) : null,
    samplesMs,
    message: status === "ok" ? undefined : nameIn(complaint?.value),
    compileMs: ms(times.compilation_time ?? times.compilation),
    timestamp: timestampIn(row.timestamp),
    overheadsMs: unlessEmpty({
      benchmark: ms(times.benchmark),
      verification: ms(times.validation),
      search: ms(times.search_algorithm),
      framework: ms(times.framework),
    }),
    counters: measurementsOf(others.filter(isCounter).map(pairOf)),
    metrics: measurementsOf(others.filter((other) => !isCounter(other)).map(pairOf)),
  };
  return withExtras(result, row.kernelsmith);
}

function unquoted(value: unknown): unknown {
  return numberIn(value) ?? value;
}

function timeOf(objective: T4Measurement | undefined, samplesMs: readonly number[], fileUnit: TimeUnit): number {
  const unit = objective?.unit === undefined ? fileUnit : timeUnitOf(objective.unit);
  const recorded = Array.isArray(objective?.value)
    ? meanOf(samplesIn(objective.value, unit))
    : millisecondsIn(objective?.value, unit);
  const timeMs = recorded ?? meanOf(samplesMs);
  if (timeMs !== undefined) return timeMs;
  throw new InputError(
    "it is marked correct, but has no time in a measurement `time` or `TotalDuration`, and no runtimes.",
  );
}
