import type { Recording } from "../problem/recording.js";
import type { Result, Status } from "../problem/result.js";

const INVALIDITY: Readonly<Record<Status, string>> = {
  ok: "correct",
  "compile-error": "compile",
  "launch-error": "runtime",
  crash: "runtime",
  timeout: "timeout",
  "wrong-result": "correctness",
};

/** Results in T4, the format that tuners share. What T4 has no field for goes under the key `kernelsmith`. */
export function formatT4({ kernel, device, parameters, results }: Recording): string {
  const lists = Object.fromEntries(parameters.map(({ name, values }) => [name, values]));
  const metadata = { timeunit: "milliseconds", kernelsmith: { version: 1, kernel, device, parameters: lists } };
  const rows = results.map((result) => JSON.stringify(rowOf(result))).join(",\n");
  return `{"schema_version":"1.0.0",\n"metadata":${JSON.stringify(metadata)},\n"results":[\n${rows}\n]}\n`;
}

function rowOf({ configuration, status, timeMs, samplesMs, compileMs, timestamp, message, finalist }: Result): object {
  return {
    timestamp,
    configuration,
    times: { compilation_time: compileMs, runtimes: samplesMs },
    invalidity: INVALIDITY[status],
    correctness: status === "ok" ? 1 : 0,
    measurements: timeMs === null ? [] : [{ name: "time", value: timeMs, unit: "ms" }],
    objectives: ["time"],
    kernelsmith: { status, message, finalist },
  };
}
