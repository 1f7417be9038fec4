import type { Grid } from "../../../problem/launch.js";
import type { Recording } from "../../../problem/recording.js";
import type { Result, Status } from "../../../problem/result.js";
import type { Value } from "../../../space/parameter.js";
import { headerExtrasOf } from "../extras.js";
import type { Fields } from "../fields.js";
import { sumOf } from "../time.js";
import { COMPILATION_DATA, countsGroups } from "./layout.js";

const STATUS: Readonly<Record<Status, string>> = {
  ok: "Ok",
  "compile-error": "CompilationFailed",
  "launch-error": "ComputationFailed",
  crash: "ComputationFailed",
  timeout: "ComputationFailed",
  "wrong-result": "ValidationFailed",
};

/** The tree that KTT's JSON and XML share. */
export interface KttDocument {
  readonly Metadata: Fields;
  readonly UserData: Readonly<Record<string, string>>;
  readonly Results: readonly Fields[];
}

/** KTT's reader insists on its fields, so what the recording lacks is written as zero or left empty. */
export function kttDocumentOf(recording: Recording): KttDocument {
  const api = countsGroups(recording.api) ? recording.api : "OpenCL";
  return {
    Metadata: {
      ComputeApi: api,
      GlobalSizeType: api,
      Platform: recording.platform ?? "",
      Device: recording.device ?? "",
      KttVersion: "2.1.0",
      Timestamp: recording.results.at(-1)?.timestamp ?? "",
      TimeUnit: "Milliseconds",
    },
    UserData: { kernelsmith: JSON.stringify(headerExtrasOf(recording)) },
    Results: recording.results.map((result) => rowOf(result, recording)),
  };
}

export function formatKttJson({ Results, ...header }: KttDocument): string {
  const rows = Results.map((row) => JSON.stringify(row)).join(",\n");
  return `${JSON.stringify(header).slice(0, -1)},\n"Results":[\n${rows}\n]}\n`;
}

function rowOf(result: Result, recording: Recording): Fields {
  const { configuration, status, timeMs, samplesMs, message, finalist, compileMs = 0, overheadsMs, grid } = result;
  const { verification = 0, search = 0, framework = 0 } = overheadsMs ?? {};
  const launched = timeMs !== null || grid || result.counters || result.resources;
  const extras = { status, message, finalist, samplesMs, overheadsMs, metrics: result.metrics, grid };
  return {
    KernelName: recording.kernel ?? "",
    Status: status === "launch-error" && message === "DeviceLimitsExceeded" ? message : STATUS[status],
    Timestamp: result.timestamp ?? "",
    TotalDuration: timeMs ?? 0,
    TotalOverhead: sumOf([compileMs, verification, search, framework]),
    ExtraDuration: 0,
    DataMovementOverhead: framework,
    ValidationOverhead: verification,
    SearcherOverhead: search,
    CompilationOverhead: compileMs,
    Kernelsmith: JSON.stringify(extras),
    Configuration: recording.parameters.map(({ name, float }) => pairOf(name, configuration[name]!, float)),
    ComputationResults: launched ? [computationOf(result, recording)] : [],
  };
}

function pairOf(name: string, value: Value, float: boolean): Fields {
  return { Name: name, Value: value, ValueType: typeOf(value, float) };
}

function typeOf(value: Value, float: boolean): string {
  if (typeof value !== "number") return typeof value === "string" ? "String" : "Bool";
  if (float || !Number.isSafeInteger(value)) return "Double";
  return value < 0 ? "Int" : "UnsignedInt";
}

function computationOf({ timeMs, compileMs, grid, counters, resources }: Result, { kernel, api }: Recording): Fields {
  return {
    KernelFunction: kernel ?? "",
    Duration: timeMs ?? 0,
    Overhead: compileMs ?? 0,
    CompilationOverhead: compileMs ?? 0,
    ...sizesOf(grid ?? { threads: [0] }, countsGroups(api)),
    CompilationData:
      resources && Object.fromEntries(COMPILATION_DATA.map(([ours, field]) => [field, resources[ours] ?? 0])),
    ProfilingData: counters && {
      RemainingProfilingRuns: 0,
      Counters: Object.entries(counters).map(([Name, Value]) => ({ Name, Type: "Double", Value })),
    },
  };
}

function sizesOf({ threads, group = [] }: Grid, inGroups: boolean): Fields {
  const vectorOf = ([X = 1, Y = 1, Z = 1]: readonly number[]): Fields => ({ X, Y, Z });
  const counts = inGroups ? threads.map((count, axis) => Math.ceil(count / (group[axis] ?? 1))) : threads;
  return { GlobalSize: vectorOf(counts), LocalSize: vectorOf(group) };
}
