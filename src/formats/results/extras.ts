// What a format has no field for is kept under a key of our own, which other tools ignore.
import { z } from "zod";
import { InputError, within } from "../../errors/input-error.js";
import type { Recording } from "../../problem/recording.js";
import { type Result, STATUSES } from "../../problem/result.js";
import type { Value } from "../../space/parameter.js";
import { type Header, isFractional } from "./assemble.js";
import {
  anyFields,
  checked,
  compact,
  type Fields,
  isValue,
  measurementsOf,
  optionalName,
  own,
  valueIn,
} from "./fields.js";

const VERSION = 1;

const amount = z.number().nonnegative().optional();
const measurements = anyFields.transform((fields) => measurementsOf(Object.entries(fields)));

const resultExtras = z
  .object({
    status: z.enum(STATUSES),
    message: z.string(),
    finalist: z.boolean(),
    timestamp: z.string(),
    samplesMs: z.array(z.number()),
    overheadsMs: z.object({ benchmark: amount, verification: amount, search: amount, framework: amount }),
    counters: measurements,
    metrics: measurements,
    grid: z.object({ threads: z.array(z.number()), group: z.array(z.number()).optional() }),
    resources: z.object({
      registers: amount,
      sharedBytes: amount,
      privateBytes: amount,
      spillBytes: amount,
      constantBytes: amount,
      maxGroupSize: amount,
    }),
  })
  .partial();

const wholeResult = resultExtras.required({ status: true, samplesMs: true }).extend({
  configuration: anyFields.refine((fields) => Object.values(fields).every(isValue), "expected plain values"),
  timeMs: z.number().nullable(),
  compileMs: z.number().optional(),
});

const headerExtras = z.object({
  version: z.number(),
  kernel: optionalName,
  device: optionalName,
  api: optionalName,
  platform: optionalName,
  problemSize: z.array(z.union([z.number(), z.string()])).optional(),
  size: z.record(z.string(), z.union([z.number(), z.string(), z.boolean()])).optional(),
  goal: z
    .object({
      objectives: z.array(z.object({ name: z.string(), maximise: z.boolean() })).min(1),
      limits: z.record(z.string(), z.object({ min: z.number().optional(), max: z.number().optional() })),
    })
    .optional(),
  spaceSize: amount,
  parameters: anyFields,
  order: z.array(z.string()).optional(),
  floats: anyFields.optional(),
});

/** Fails unless these have the shape that we write, for a format that holds them as they are. */
export function requireOurResult(result: unknown): void {
  checked(wholeResult, result);
}

export function requireOurHeader(header: unknown): void {
  checked(headerExtras.pick({ size: true, goal: true, spaceSize: true }), header);
}

/** The result as its format gave it, completed from the extras that we wrote beside it, if any. */
export function withExtras(result: Result, extras: unknown): Result {
  if (extras === undefined) return result;
  const { status = result.status, message, ...rest } = within("kernelsmith", () => checked(resultExtras, extras));
  // The format's own field says whether it worked, since another tool may have changed that; ours says how it failed.
  const agrees = (status === "ok") === (result.status === "ok");
  return { ...result, ...compact(rest), ...(agrees && { status, message }) };
}

/** All that a recording says besides its results. */
export function headerExtrasOf(recording: Recording): object {
  const { kernel, device, api, platform, problemSize, size, goal, spaceSize, parameters } = recording;
  const lists = Object.fromEntries(parameters.map(({ name, values }) => [name, values]));
  // An object moves keys such as "2" to the front.
  const reordered = Object.keys(lists).some((name, index) => name !== parameters[index]?.name);
  const unusual = parameters.filter(({ values, float }) => float !== values.some(isFractional));
  return {
    ...{ version: VERSION, kernel, device, api, platform, problemSize, size, goal, spaceSize, parameters: lists },
    order: reordered ? parameters.map(({ name }) => name) : undefined,
    floats: unusual.length > 0 ? Object.fromEntries(unusual.map(({ name, float }) => [name, float])) : undefined,
  };
}

export function headerFromExtras(extras: unknown): Header {
  return within("kernelsmith", () => {
    const { version } = checked(headerExtras.pick({ version: true }), extras);
    if (version > VERSION) throw new InputError(`version ${version} is newer than this kernelsmith reads. Upgrade it.`);
    const { version: _, parameters, order, floats = {}, ...facts } = checked(headerExtras, extras);
    return {
      ...facts,
      lists: listsOf(order ?? Object.keys(parameters), parameters),
      floats: new Map(Object.entries(floats).map(([name, float]) => [name, float === true])),
    };
  });
}

/** The listed values of each named parameter: none where the file has no list. */
export function listsOf(names: readonly string[], lists: Fields): Map<string, Value[]> {
  return new Map(
    names.map((name) => {
      const list = own(lists, name);
      return [name, Array.isArray(list) ? list.map((value) => valueIn(value, name)) : []];
    }),
  );
}
