import { InputError } from "../../../errors/input-error.js";
import type { Recording } from "../../../problem/recording.js";
import type { Result } from "../../../problem/result.js";
import type { Parameter, Value } from "../../../space/parameter.js";
import { quoted, unlessEmpty } from "../fields.js";
import { sumOf } from "../time.js";
import { pythonText, RESERVED_FIELDS } from "./entry.js";

/** A field's name and its JSON. `JSON.stringify` cannot write 2.0, and Kernel Tuner treats that differently from 2. */
type Member = readonly [name: string, json: string | undefined];

/** A cache that Kernel Tuner can replay in simulation mode, or go on from. */
export function formatCache({ kernel, device, api, platform, problemSize, parameters, results }: Recording): string {
  const names = parameters.map(({ name }) => name);
  const reserved = names.find((name) => RESERVED_FIELDS.has(name));
  if (reserved) throw new InputError(`parameter ${quoted(reserved)} has the name of one of Kernel Tuner's own fields.`);

  const taken = new Set([...RESERVED_FIELDS, ...names]);
  const entries = new Map<string, string>();
  for (const result of results) {
    const key = parameters.map(({ name, float }) => pythonText(result.configuration[name]!, float)).join();
    if (entries.has(key)) throw new InputError(`two configurations would have the same key, ${quoted(key)}.`);
    entries.set(key, objectOf(entryOf(result, parameters, taken)));
  }
  const listOf = ({ name, values, float }: Parameter): Member => [
    name,
    `[${values.map((value) => jsonOf(value, float)).join(", ")}]`,
  ];
  const header: Member[] = [
    ["device_name", JSON.stringify(device ?? "")],
    ["kernel_name", JSON.stringify(kernel ?? "")],
    // Kernel Tuner compares this with the caller's size if it is there, so none is better than a guess.
    ["problem_size", JSON.stringify(problemSize?.length === 1 ? problemSize[0] : problemSize)],
    ["tune_params_keys", JSON.stringify(names)],
    ["tune_params", objectOf(parameters.map(listOf))],
    ["objective", '"time"'],
    ["kernelsmith", JSON.stringify(unlessEmpty({ api, platform }))],
  ];
  // Kernel Tuner takes a file for closed only if it ends in these very characters.
  return asAscii(`{\n${membersOf(header, ",\n")},\n"cache": {\n${membersOf([...entries], ",\n")}}\n}`);
}

function entryOf(result: Result, parameters: readonly Parameter[], taken: ReadonlySet<string>): Member[] {
  const { configuration, status, timeMs, samplesMs, message, finalist, overheadsMs, counters, grid, resources } =
    result;
  const metrics = Object.entries(result.metrics ?? {});
  const inline = timeMs !== null && metrics.every(([name]) => !taken.has(name));
  const failure = timeMs === null ? JSON.stringify(failureOf(result)) : undefined;
  const extras = { message, finalist, counters, metrics: inline ? undefined : result.metrics, grid, resources };
  return [
    ...parameters.map(({ name, float }): Member => [name, jsonOf(configuration[name]!, float)]),
    // Versions before `__error__` look for the failure in `time`.
    ["time", timeMs === null ? failure : pythonText(timeMs, true)],
    ["__error__", failure],
    ["times", samplesMs.length > 0 ? JSON.stringify(samplesMs) : undefined],
    // A simulation with a time limit needs these on every entry.
    ["compile_time", String(result.compileMs ?? 0)],
    ["verification_time", String(overheadsMs?.verification ?? 0)],
    ["benchmark_time", String(overheadsMs?.benchmark ?? sumOf(samplesMs))],
    ["strategy_time", String(overheadsMs?.search ?? 0)],
    ["framework_time", String(overheadsMs?.framework ?? 0)],
    ["timestamp", JSON.stringify(result.timestamp)],
    ...(inline ? metrics.map(([name, value]): Member => [name, pythonText(value, true)]) : []),
    ["kernelsmith", JSON.stringify(unlessEmpty({ status: timeMs === null ? status : undefined, ...extras }))],
  ];
}

function failureOf({ status, message }: Result): string {
  if (status === "compile-error") return "CompilationFailedConfig";
  return message === "InvalidConfig" ? message : "RuntimeFailedConfig";
}

function jsonOf(value: Value, float: boolean): string {
  return typeof value === "number" ? pythonText(value, float) : JSON.stringify(value);
}

function objectOf(members: readonly Member[]): string {
  return `{${membersOf(members, ", ")}}`;
}

function membersOf(members: readonly Member[], separator: string): string {
  const present = members.filter(([, json]) => json !== undefined);
  return present.map(([name, json]) => `${JSON.stringify(name)}: ${json}`).join(separator);
}

/** Kernel Tuner opens a cache in the locale's encoding. */
function asAscii(json: string): string {
  return json.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
