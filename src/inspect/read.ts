// What `inspect --json` wrote, read back.
import { z } from "zod";
import { InputError, within } from "../errors/input-error.js";
import { parseJson } from "../files/json.js";
import { MEBIBYTE, pathOf, readText } from "../files/read.js";
import { checked, isFields } from "../formats/results/fields.js";
import type { FindingKind, Inspection } from "./inspection.js";

const VERSION = 1;
const MAX_MEBIBYTES = 8;
const MAX_ENTRIES = 5000;

const amount = z.number().nonnegative();
const unlessInapplicable = amount.nullable();
const triple = z.tuple([amount, amount, amount]);
const place = z.object({ file: z.string(), line: z.int().nonnegative() });
const roof = z.enum(["arithmetic", "memory", "cache", "on-chip"]);

const finding = place.extend({
  // A later release may know more kinds.
  kind: z.string().transform((kind) => kind as FindingKind),
  severity: z.enum(["error", "slow"]),
  message: z.string(),
  cure: z.string(),
  related: place.optional(),
});

const access = place.extend({
  caller: place.optional(),
  array: z.string(),
  space: z.enum(["global", "shared", "constant"]),
  kind: z.enum(["load", "store"]),
  atomic: z.boolean(),
  requests: amount,
  transactionsPerRequest: amount,
  sectorsPerRequest: unlessInapplicable,
  idealSectorsPerRequest: unlessInapplicable,
  usedShare: unlessInapplicable,
  bankConflictWays: unlessInapplicable,
  busyPartitions: unlessInapplicable,
});

const inspection: z.ZodType<Inspection> = z.object({
  version: z.literal(VERSION),
  modelled: z.literal(true),
  kernel: z.string(),
  configuration: z.record(z.string(), z.union([z.number(), z.string(), z.boolean()])),
  gpu: z.object({ id: z.string(), name: z.string() }),
  launch: z.object({ groups: triple, group: triple, tracedGroups: amount }),
  findings: z.array(finding).max(MAX_ENTRIES),
  accesses: z.array(access).max(MAX_ENTRIES),
  divergence: z.array(place.extend({ partedShare: amount, idleShare: amount })).max(MAX_ENTRIES),
  occupancy: z.object({
    groups: amount,
    warps: amount,
    share: amount,
    limitedBy: z.array(z.enum(["warps", "groups", "registers", "shared"])),
    registers: unlessInapplicable,
    sharedBytes: amount,
  }),
  roofline: z.object({
    flops: amount,
    bytes: amount,
    intensity: amount,
    ridge: amount,
    boundBy: roof,
    leastMs: z.record(roof, amount),
  }),
  notes: z.array(z.string()),
  sources: z.record(z.string(), z.string()).refine((files) => Object.keys(files).length <= 200, "more than 200 files"),
});

/**
 * Reads the output of `kernelsmith inspect --json`.
 *
 * @example
 * writeReport("report.html", results, { inspections: [readInspection("inspection.json")] });
 */
export function readInspection(path: string | URL): Inspection {
  const file = pathOf(path);
  const text = readText(file, MAX_MEBIBYTES * MEBIBYTE);
  return within(file, () => {
    const document = parseJson(text);
    if (!isFields(document) || !("modelled" in document)) {
      throw new InputError(`it is not an inspection. Make one with: kernelsmith inspect PROBLEM --json > FILE`);
    }
    if (Number(document.version) > VERSION) {
      throw new InputError(`version ${document.version} is newer than this kernelsmith reads. Upgrade it.`);
    }
    return checked(inspection, document);
  });
}
