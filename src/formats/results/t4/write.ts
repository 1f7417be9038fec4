import type { Recording } from "../../../problem/recording.js";
import type { Result, Status } from "../../../problem/result.js";
import { headerExtrasOf } from "../extras.js";

const INVALIDITY: Readonly<Record<Status, string>> = {
  ok: "correct",
  "compile-error": "compile",
  "launch-error": "runtime",
  crash: "runtime",
  timeout: "timeout",
  "wrong-result": "correctness",
};

/** Results in T4, the format that tuners share. What T4 has no field for goes under the key `kernelsmith`. */
export function formatT4(recording: Recording): string {
  const metadata = { timeunit: "milliseconds", kernelsmith: headerExtrasOf(recording) };
  const rows = recording.results.map((result) => JSON.stringify(rowOf(result))).join(",\n");
  return `{"schema_version":"1.0.0",\n"metadata":${JSON.stringify(metadata)},\n"results":[\n${rows}\n]}\n`;
}

function rowOf(result: Result): object {
  const { configuration, status, timeMs, timestamp, message, finalist, overheadsMs, grid, resources } = result;
  return {
    timestamp,
    configuration,
    times: {
      compilation_time: result.compileMs,
      runtimes: result.samplesMs,
      benchmark: overheadsMs?.benchmark,
      validation: overheadsMs?.verification,
      search_algorithm: overheadsMs?.search,
      framework: overheadsMs?.framework,
    },
    invalidity: INVALIDITY[status],
    correctness: status === "ok" ? 1 : 0,
    measurements: [
      ...(timeMs === null ? [] : [{ name: "time", value: timeMs, unit: "ms" }]),
      ...Object.entries(result.metrics ?? {}).map(([name, value]) => ({ name, value, unit: "" })),
      // A `type` is how KTT marks a counter in T4.
      ...Object.entries(result.counters ?? {}).map(([name, value]) => ({ name, value, unit: "", type: "Double" })),
    ],
    objectives: ["time"],
    kernelsmith: { status, message, finalist, grid, resources },
  };
}
