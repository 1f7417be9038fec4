import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { z } from "zod";
import { InputError, within } from "../errors/input-error.js";
import { didYouMean } from "../errors/suggestion.js";
import { parseJson } from "../files/json.js";
import { isFile, MEBIBYTE, readText } from "../files/read.js";

const count = z.number().int().positive();
const rate = z.number().positive();
const sizes = (...values: number[]): z.ZodLiteral<number> => z.literal(values);

/** docs/inspect.md explains each field. */
const schema = z.strictObject({
  version: z.literal(1),
  name: z.string(),
  aliases: z.array(z.string()).default([]),
  computeCapability: z
    .string()
    .regex(/^\d+\.\d$/, "expected a version such as 8.0")
    .optional(),
  warp: sizes(32, 64),
  multiprocessors: count.max(4096),
  clockGHz: rate,
  gflops32: rate,
  gflops64: rate.optional(),
  global: z.strictObject({
    coalescing: z.enum(["in-order", "segments", "lines", "sectors"]),
    sectorBytes: sizes(32, 64, 128),
    lineBytes: sizes(32, 64, 128, 256),
    gbPerSecond: rate,
    cacheGbPerSecond: rate.optional(),
    partitions: z.strictObject({ count: count.max(1024), bytes: count.multipleOf(256) }).optional(),
    steeringBits: z
      .strictObject({ lowest: count.max(30), highest: count.max(30) })
      .refine(({ lowest, highest }) => lowest <= highest, "expected lowest to be at most highest")
      .optional(),
  }),
  shared: z.strictObject({ banks: sizes(16, 32, 64), broadcasts: z.enum(["one", "all"]), cycles: rate }),
  multiprocessor: z.strictObject({
    warps: count,
    groups: count,
    groupSize: count,
    registers: count,
    registerUnit: count,
    registersAllottedTo: z.enum(["warp", "group"]),
    warpUnit: count,
    threadRegisters: count,
    sharedBytes: count,
    groupSharedBytes: count,
    sharedUnit: count,
    reservedSharedBytes: z.number().int().nonnegative(),
  }),
});

/** What the models need to know of a GPU. */
export type GpuProfile = z.output<typeof schema> & { readonly id: string };

const DEFAULT_GPU = "a100";

const FOLDER = fileURLToPath(new URL("profiles", import.meta.url));

/** The profiles that come with the package. */
export function gpuProfiles(): GpuProfile[] {
  return readdirSync(FOLDER).map((name) => readProfile(join(FOLDER, name)));
}

/**
 * A profile by its name, its compute capability or the path of its file.
 *
 * @example
 * gpuProfile("a100"); gpuProfile("1.3"); gpuProfile("sm_90"); gpuProfile("./my-card.json");
 */
export function gpuProfile(wanted: string = DEFAULT_GPU): GpuProfile {
  const profiles = gpuProfiles();
  const found = profiles.find((profile) => namesOf(profile).map(plainly).includes(plainly(wanted)));
  if (found) return found;
  if (isFile(wanted) || /\.json$/i.test(wanted)) return readProfile(wanted);
  const ids = profiles.map(({ id }) => id);
  const known = profiles.map(({ id, computeCapability }) => (computeCapability ? `${id} (${computeCapability})` : id));
  throw new InputError(
    `there is no GPU profile ${wanted}.${didYouMean(wanted, ids)} Give a .json file, or one of ${known.join(", ")}.`,
  );
}

/** The value of `__CUDA_ARCH__`. */
export function architectureOf({ computeCapability }: GpuProfile): number | undefined {
  return computeCapability ? Math.round(100 * Number(computeCapability)) : undefined;
}

/**
 * The bits of an address that choose a channel and a bank. Where the profile is silent they are taken to start above a
 * line, and to end where the GTX 280's do.
 */
export function steeringOf({ global }: GpuProfile): { readonly lowest: number; readonly highest: number } {
  return global.steeringBits ?? { lowest: Math.log2(global.lineBytes), highest: 13 };
}

function namesOf({ id, aliases, computeCapability }: GpuProfile): string[] {
  return [id, ...aliases, computeCapability ?? id];
}

function plainly(name: string): string {
  return name
    .toLowerCase()
    .replace(/[\s._-]/g, "")
    .replace(/^(?:cc|sm|compute)(?=\d)/, "");
}

function readProfile(path: string): GpuProfile {
  const text = readText(path, MEBIBYTE);
  return within(path, () => {
    const { data, error } = schema.safeParse(parseJson(text));
    if (data) return { ...data, id: basename(path).replace(/\.json$/i, "") };
    const [issue] = error.issues;
    throw new InputError(`${issue!.path.join(".") || "the profile"}: ${issue!.message}.`);
  });
}
