import type { Cost } from "../gpu/costs.js";
import { strideOf } from "../gpu/lanes.js";
import { busyPartitionsOf } from "../gpu/partitions.js";
import type { GpuProfile } from "../gpu/profile.js";
import { passesMs, transferMs } from "../gpu/roofline.js";
import { SECTOR_BYTES, type Site } from "../gpu/trace.js";
import { figure, many, percent, rounded } from "./figures.js";
import type { Access } from "./inspection.js";
import { type Waste, wasteAt } from "./waste.js";

/** An access may cost this many times its ideal unremarked. It lets a shifted row pass, with 5 sectors for 4. */
const TOLERATED = 1.26;
/** Fewer than this share of the partitions is camping. */
const CAMPING = 0.34;
/** A stride up to this is a structure's size, and past it a row's. */
const STRUCTURE_BYTES = 64;

export function accessOf(cost: Cost, gpu: GpuProfile): Access {
  const { site, requests, transactions, spent, ideal, usedBytes, ways } = cost;
  const { space, name } = site.memory;
  const ifGlobal = (value: number | undefined): number | null => (space === "global" && value ? rounded(value) : null);
  return {
    file: site.file,
    line: site.line,
    caller: site.caller,
    array: name,
    space,
    kind: site.kind === "load" ? "load" : "store",
    atomic: site.kind === "atomic",
    requests: Math.round(requests),
    transactionsPerRequest: rounded(transactions / requests),
    sectorsPerRequest: ifGlobal(spent / SECTOR_BYTES / requests),
    idealSectorsPerRequest: ifGlobal(ideal / SECTOR_BYTES / requests),
    usedShare: ifGlobal(usedBytes / spent),
    bankConflictWays: space === "shared" ? ways : null,
    busyPartitions: ifGlobal(busyPartitionsOf(site, gpu)),
  };
}

export function memoryWastesOf(cost: Cost, gpu: GpuProfile): Waste[] {
  const conflict = { global: uncoalesced, shared: bankConflict, constant: constantConflict }[cost.site.memory.space];
  return [...(cost.spent > TOLERATED * cost.ideal ? [conflict(cost, gpu)] : []), ...camping(cost, gpu)];
}

function uncoalesced(
  { site, requests, transactions, spent, ideal, usedBytes, culprit }: Cost,
  { global }: GpuProfile,
): Waste {
  const each = (amount: number): string => figure(amount / requests);
  const moves =
    global.coalescing === "sectors" && global.sectorBytes === SECTOR_BYTES
      ? `${each(spent / SECTOR_BYTES)} sectors a request where ${each(ideal / SECTOR_BYTES)} would do`
      : `${each(transactions)} transactions a request, moving ${each(spent)} bytes where ${each(ideal)} would do`;
  const stride = strideOf(culprit.addresses);
  const [cause, cure] = diagnosisOf(
    stride === undefined ? undefined : Math.abs(stride),
    culprit.bytes,
    global.coalescing === "in-order",
  );
  const message = `${subjectOf(site)} takes ${moves}, and uses ${percent(usedBytes / spent)} of the bytes. ${cause}`;
  return wasteAt(site, "uncoalesced", transferMs(spent - ideal, global.gbPerSecond), message, cure);
}

function diagnosisOf(stride: number | undefined, bytes: number, isStrict: boolean): [cause: string, cure: string] {
  const apart = `Neighbouring threads are ${many(stride ?? 0, "byte")} apart.`;
  if (isStrict && bytes < 4)
    return ["This GPU coalesces only words of 4 bytes or more.", "Let each thread take a vector, such as uchar4."];
  if (stride === undefined) {
    return [
      "Its addresses are scattered.",
      "Sort or bin the indices, or load the range that they span into shared memory first.",
    ];
  }
  if (stride === 0)
    return [
      "Neighbouring threads access the same word.",
      "Load it once into shared memory, or keep it in constant memory.",
    ];
  if (stride === bytes) {
    return [
      "Neighbouring threads access neighbouring words, but not as one aligned run.",
      "Make the group's rows a whole warp wide, pad the array's rows to 128 bytes, and reach shifted elements through shared memory.",
    ];
  }
  if (stride <= STRUCTURE_BYTES) {
    return [
      apart,
      "Store each member in an array of its own, load an aligned vector such as float4, or step by the group's size within a thread.",
    ];
  }
  return [
    apart,
    "Let the thread's x run along the array's rows. If another access needs the opposite, pass tiles through shared memory.",
  ];
}

function bankConflict({ site, spent, ideal, ways, culprit }: Cost, gpu: GpuProfile): Waste {
  const stride = site.kind === "atomic" ? undefined : strideOf(culprit.addresses);
  const mean = spent / ideal < ways - 0.05 ? ` (${figure(spent / ideal)}-way on average)` : "";
  const cause = stride
    ? ` Neighbouring threads are ${many(Math.abs(stride), "byte")} apart, over ${gpu.shared.banks} banks of 4 bytes.`
    : "";
  const cure =
    site.kind === "atomic"
      ? "Atomics on one word take turns. Keep several copies, or combine a warp's values first."
      : stride === culprit.bytes
        ? "This GPU serves only 4-byte words without conflicts. Use elements of that size."
        : "Pad each row by one element, as in tile[32][33], or let neighbouring threads take neighbouring words.";
  return wasteAt(
    site,
    "bank-conflict",
    passesMs(spent - ideal, gpu),
    `${subjectOf(site)} has ${ways}-way bank conflicts${mean}.${cause}`,
    cure,
  );
}

function constantConflict({ site, spent, ideal, ways }: Cost, gpu: GpuProfile): Waste {
  const message = `${subjectOf(site)} asks for up to ${ways} addresses at once, which constant memory serves one by one.`;
  return wasteAt(
    site,
    "constant-conflict",
    passesMs(spent - ideal, gpu),
    message,
    "Keep an array that threads index differently in shared or global memory.",
  );
}

function camping({ site, spent }: Cost, gpu: GpuProfile): Waste[] {
  const [busy, { partitions, gbPerSecond }] = [busyPartitionsOf(site, gpu), gpu.global];
  if (!partitions || !busy || busy > CAMPING * partitions.count) return [];
  const message = `${subjectOf(site)} keeps ${figure(busy)} of ${partitions.count} memory partitions busy, in the groups that run together.`;
  const cure = `Visit the tiles in diagonal order, or pad rows so that their length is no multiple of ${partitions.count * partitions.bytes} bytes.`;
  return [
    wasteAt(site, "partition-camping", transferMs(spent, gbPerSecond) * (partitions.count / busy - 1), message, cure),
  ];
}

function subjectOf({ kind, memory, caller }: Site): string {
  return `The ${{ load: "load from", store: "store to", atomic: "atomic on" }[kind]} ${memory.name}${caller ? `, by way of line ${caller.line},` : ""}`;
}
