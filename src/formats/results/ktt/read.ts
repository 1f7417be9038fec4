import { z } from "zod";
import { InputError, within } from "../../../errors/input-error.js";
import { parseJson } from "../../../files/json.js";
import { type Grid, isWellFormed } from "../../../problem/launch.js";
import type { Result, Status } from "../../../problem/result.js";
import type { Value } from "../../../space/parameter.js";
import { type Contents, type Header, requireFewRows, rowAt } from "../assemble.js";
import { headerFromExtras, withExtras } from "../extras.js";
import {
  anyFields,
  checked,
  type Fields,
  measurementsOf,
  numberIn,
  optionalName,
  quoted,
  unlessEmpty,
  valueIn,
} from "../fields.js";
import { millisecondsIn, sumOf, type TimeUnit, timestampIn, timeUnitOf } from "../time.js";
import { COMPILATION_DATA, countsGroups } from "./layout.js";

const STATUS = {
  Ok: "ok",
  ComputationFailed: "launch-error",
  DeviceLimitsExceeded: "launch-error",
  CompilationFailed: "compile-error",
  ValidationFailed: "wrong-result",
} as const satisfies Record<string, Status>;

const METRICS = ["PowerUsage", "EnergyConsumption"];

const kttFile = z.object({
  Metadata: z.object({
    TimeUnit: z.string(),
    Device: optionalName,
    Platform: optionalName,
    ComputeApi: optionalName,
    GlobalSizeType: optionalName,
  }),
  UserData: z.object({ kernelsmith: optionalName }).nullish(),
  Results: z.array(z.unknown()),
});

const kttPair = z.looseObject({ Name: z.string() });

const kttComputation = z.looseObject({
  GlobalSize: anyFields.nullish(),
  LocalSize: anyFields.nullish(),
  CompilationData: anyFields.nullish(),
  ProfilingData: z.object({ Counters: z.array(kttPair).nullish() }).nullish(),
});

const kttRow = z.looseObject({
  KernelName: optionalName,
  Status: z.enum(Object.keys(STATUS) as (keyof typeof STATUS)[]),
  Configuration: z.array(kttPair),
  ComputationResults: z.array(kttComputation).nullish(),
  Kernelsmith: optionalName,
});

type KttPair = z.infer<typeof kttPair>;
type KttComputation = z.infer<typeof kttComputation>;
type KttRow = z.infer<typeof kttRow>;

/** Reads KTT's JSON, or its XML in the same shape, where every scalar is a string. */
export function readKtt(document: unknown): Contents {
  const { Metadata, UserData, Results } = checked(kttFile, document);
  requireFewRows(Results.length);
  const unit = within("Metadata.TimeUnit", () => timeUnitOf(Metadata.TimeUnit));
  const inGroups = countsGroups(Metadata.ComputeApi ?? Metadata.GlobalSizeType);
  const floats = new Map<string, boolean>();
  const rows = Results.map((given, index) =>
    rowAt(`Results[${index}]`, () => {
      const row = checked(kttRow, given);
      for (const pair of row.Configuration) {
        if (Number.isInteger(valueOfPair(pair))) floats.set(pair.Name, typeOfPair(pair) === "Double");
      }
      return { kernel: row.KernelName, result: resultOf(row, unit, inGroups) };
    }),
  );
  const ours = UserData?.kernelsmith;
  const header: Header = ours
    ? within("UserData", () => headerFromExtras(parseJson(ours)))
    : { device: Metadata.Device, api: Metadata.ComputeApi, platform: Metadata.Platform, floats };
  return { header, rows };
}

function resultOf(row: KttRow, unit: TimeUnit, inGroups: boolean): Result {
  const status = STATUS[row.Status];
  const timeMs = status === "ok" ? millisecondsIn(row.TotalDuration, unit) : null;
  if (timeMs === undefined) throw new InputError("TotalDuration: expected a time of zero or more.");
  const main = mainComputation(row.ComputationResults ?? []);
  const counters = main?.ProfilingData?.Counters ?? [];
  const result: Result = {
    configuration: Object.fromEntries(row.Configuration.map((pair) => [pair.Name, valueOfPair(pair)])),
    status,
    timeMs,
    samplesMs: timeMs === null ? [] : [timeMs],
    message: status === "ok" ? undefined : row.Status,
    timestamp: timestampIn(row.Timestamp),
    ...costsOf(row, unit),
    counters: measurementsOf(counters.map(({ Name, Value }) => [Name, numberIn(Value)])),
    metrics: measurementsOf(METRICS.map((name) => [name, numberIn(main?.[name])])),
    grid: main && launchOf(main, inGroups),
    resources: unlessEmpty(
      Object.fromEntries(COMPILATION_DATA.map(([ours, field]) => [ours, numberIn(main?.CompilationData?.[field])])),
    ),
  };
  return withExtras(result, row.Kernelsmith && parseJson(row.Kernelsmith));
}

/** Of a composite kernel's launches, the longest stands for all; a profiled one goes first. */
function mainComputation(computations: readonly KttComputation[]): KttComputation | undefined {
  const profiled = computations.filter(({ ProfilingData }) => ProfilingData?.Counters?.length);
  const durationOf = ({ Duration }: KttComputation): number => numberIn(Duration) ?? 0;
  return (profiled.length > 0 ? profiled : computations).toSorted((a, b) => durationOf(b) - durationOf(a))[0];
}

/** Before parameters could be strings, a flag stood where the type now is. */
function typeOfPair({ ValueType, IsDouble }: KttPair): unknown {
  return ValueType ?? (IsDouble === undefined ? undefined : isTrue(IsDouble) ? "Double" : "UnsignedInt");
}

function valueOfPair(pair: KttPair): Value {
  const type = typeOfPair(pair);
  const value = valueIn(pair.Value, pair.Name);
  if (type === "String") return String(value);
  if (type === "Bool") return isTrue(value);
  const number = numberIn(value);
  if (number !== undefined || type === undefined) return number ?? value;
  throw new InputError(`parameter ${quoted(pair.Name)} has a numeric type, but the value ${quoted(String(value))}.`);
}

function isTrue(value: unknown): boolean {
  return value === true || value === 1 || (typeof value === "string" && /^(true|1)$/i.test(value));
}

function costsOf(row: KttRow, unit: TimeUnit): Pick<Result, "compileMs" | "overheadsMs"> {
  // KTT writes zero for what it did not measure.
  const ms = (value: unknown): number | undefined => millisecondsIn(value, unit) || undefined;
  const overheads = {
    verification: ms(row.ValidationOverhead),
    search: ms(row.SearcherOverhead),
    framework: ms(row.DataMovementOverhead ?? row.ExtraOverhead),
  };
  const compiles = [row, ...(row.ComputationResults ?? [])].map((part) =>
    millisecondsIn(part.CompilationOverhead, unit),
  );
  // Older files have no compile time. KTT's own conversion to T4 takes the rest of the overhead for it.
  const rest = (ms(row.TotalOverhead) ?? 0) - sumOf(Object.values(overheads));
  // KTT counts whole nanoseconds, so anything finer in that rest is rounding error.
  const compileMs = compiles.some((time) => time !== undefined)
    ? compiles[0] || sumOf(compiles)
    : Number(rest.toFixed(6));
  return { compileMs: compileMs > 0 ? compileMs : undefined, overheadsMs: unlessEmpty(overheads) };
}

function launchOf({ GlobalSize, LocalSize }: KttComputation, inGroups: boolean): Grid | undefined {
  if (!GlobalSize || !LocalSize) return undefined;
  const sidesOf = ({ X, Y, Z }: Fields): number[] => [X, Y, Z].map((side) => numberIn(side) ?? 1);
  const group = sidesOf(LocalSize);
  const grid = { threads: sidesOf(GlobalSize).map((count, axis) => (inGroups ? count * group[axis]! : count)), group };
  return isWellFormed(grid) ? grid : undefined;
}
