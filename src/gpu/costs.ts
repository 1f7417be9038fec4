import { constantPassesOf, sharedPassesOf } from "./banks.js";
import { sumOf } from "./lanes.js";
import type { GpuProfile } from "./profile.js";
import type { Request, Site } from "./trace.js";
import { trafficOf } from "./transactions.js";

/** What all of a site's requests cost on a GPU. */
export interface Cost {
  readonly site: Site;
  readonly requests: number;
  /** Global transactions, or passes through the banks. */
  readonly transactions: number;
  /** In bytes for global memory, and in passes for the others. */
  readonly spent: number;
  readonly ideal: number;
  /** Of global memory. */
  readonly usedBytes: number;
  /** The worst of any request to shared or constant memory. */
  readonly ways: number;
  /** The request that wastes the most in all. */
  readonly culprit: Request;
}

export function costOf(site: Site, gpu: GpuProfile): Cost {
  const each = site.requests.map((request) => ({ request, ...priceOf(request, site, gpu) }));
  const total = (key: "transactions" | "spent" | "ideal" | "usedBytes"): number =>
    sumOf(each, (price) => price.request.count * price[key]);
  const wasteOf = ({ request, spent, ideal }: (typeof each)[number]): number => request.count * (spent - ideal);
  return {
    site,
    requests: sumOf(site.requests, ({ count }) => count),
    transactions: total("transactions"),
    spent: total("spent"),
    ideal: total("ideal"),
    usedBytes: total("usedBytes"),
    ways: each.reduce((most, { ways }) => Math.max(most, ways), 1),
    culprit: each.reduce((worst, price) => (wasteOf(price) > wasteOf(worst) ? price : worst)).request,
  };
}

function priceOf(
  request: Request,
  { memory, kind }: Site,
  gpu: GpuProfile,
): Omit<Cost, "site" | "requests" | "culprit"> {
  if (memory.space === "global") {
    const { transactions, movedBytes, idealBytes, usedBytes } = trafficOf(request, kind, gpu);
    return { transactions, spent: movedBytes, ideal: idealBytes, usedBytes, ways: 1 };
  }
  const { ways, passes, idealPasses } =
    memory.space === "shared" ? sharedPassesOf(request, kind, gpu) : constantPassesOf(request, gpu);
  return { transactions: passes, spent: passes, ideal: idealPasses, usedBytes: 0, ways };
}
