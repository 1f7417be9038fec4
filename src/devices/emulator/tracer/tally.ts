import type { BlockRecord, Code, GroupRecord, SiteRecord } from "./records.js";

/** A count in the groups that stand for themselves, and in those that stand for the rest. */
export class Count {
  private own: number = 0;
  private typical: number = 0;

  add(amount: number, isTypical: boolean): void {
    if (isTypical) this.typical += amount;
    else this.own += amount;
  }

  /** For the whole launch, where each typical group stands for `weight` groups. */
  total(weight: number): number {
    return this.own + weight * this.typical;
  }
}

export interface SiteTally extends Pick<SiteRecord, "code" | "event" | "region" | "bytes" | "isOneWord"> {
  readonly requests: Count;
  readonly newSectors: Count;
  readonly opening: Set<number>;
  readonly patterns: Map<string, { readonly addresses: readonly number[]; readonly count: Count }>;
}

export type BlockTally = Record<"runs" | "lanes" | "partings", Count> & { readonly idle: Map<Code, Count> };

/** Past this many different requests at a site, those already seen stand for the rest. */
const MAX_PATTERNS = 2048;

/** Adds up the records of groups, in memory that does not grow with their number. */
export class Tally {
  readonly sites = new Map<string, SiteTally>();
  readonly blocks = new Map<Code, BlockTally>();
  groups: number = 0;
  private typicalGroups: number = 0;

  add({ sites, blocks }: GroupRecord, isTypical: boolean, isInWave: boolean): void {
    this.groups++;
    if (isTypical) this.typicalGroups++;
    for (const site of sites) this.addSite(site, isTypical, isInWave);
    for (const block of blocks) this.addBlock(block, isTypical);
  }

  /** How many of a launch's groups each typical one stands for. */
  weightIn(total: number): number {
    return 1 + (total - this.groups) / this.typicalGroups;
  }

  private addSite(
    { requests, newSectors, opening, patterns, ...identity }: SiteRecord,
    isTypical: boolean,
    isInWave: boolean,
  ): void {
    const site = entryOf(this.sites, `${identity.code} ${identity.region}`, () => ({
      ...identity,
      requests: new Count(),
      newSectors: new Count(),
      opening: new Set<number>(),
      patterns: new Map(),
    }));
    site.requests.add(requests, isTypical);
    site.newSectors.add(newSectors, isTypical);
    for (const chunk of isInWave ? opening : []) site.opening.add(chunk);
    const scale = requests / patterns.reduce((sum, { count }) => sum + count, 0);
    for (const { addresses, count } of patterns) {
      const key = addresses.join();
      if (site.patterns.size >= MAX_PATTERNS && !site.patterns.has(key)) continue;
      entryOf(site.patterns, key, () => ({ addresses, count: new Count() })).count.add(scale * count, isTypical);
    }
  }

  private addBlock(record: BlockRecord, isTypical: boolean): void {
    const block = entryOf(this.blocks, record.code, () => ({
      runs: new Count(),
      lanes: new Count(),
      partings: new Count(),
      idle: new Map(),
    }));
    for (const key of ["runs", "lanes", "partings"] as const) block[key].add(record[key], isTypical);
    for (const [cause, lanes] of record.idle) entryOf(block.idle, cause, () => new Count()).add(lanes, isTypical);
  }
}

export function entryOf<K, V>(map: Map<K, V>, key: K, make: () => NoInfer<V>): V {
  if (!map.has(key)) map.set(key, make());
  return map.get(key)!;
}
