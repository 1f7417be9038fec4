import { sumOf } from "../../../gpu/lanes.js";
import { type Branch, IDLE, type Memory, type Place, SECTOR_BYTES, type Site, type Work } from "../../../gpu/trace.js";
import type { CodeMap } from "./code-map.js";
import type { Code } from "./records.js";
import { entryOf, type SiteTally, type Tally } from "./tally.js";

/** What turns the tracer's numbers into the user's names and lines. */
export interface Legend {
  readonly code: CodeMap;
  readonly memories: readonly Memory[];
  placeOf(code: Code): Place;
}

/** `weight` is the number of groups that a typical one stands for. */
export function sitesOf(tally: Tally, weight: number, { memories, placeOf }: Legend): Site[] {
  const lines = new Map<string, SiteTally[]>();
  for (const site of tally.sites.values()) {
    entryOf(lines, JSON.stringify([placeOf(site.code), site.region, site.event]), () => []).push(site);
  }
  const sites = [...lines.values()].map((parts) => ({
    ...placeOf(parts[0]!.code),
    memory: memories[parts[0]!.region]!,
    kind: parts[0]!.event,
    requests: parts.flatMap((part) => requestsOf(part, weight)),
    freshBytes: SECTOR_BYTES * sumOf(parts, ({ newSectors }) => newSectors.total(weight)),
    openings: parts.map(({ opening }) => opening),
  }));
  return sites.filter(({ requests }) => requests.length > 0).sort(bySite);
}

function bySite(a: Site, b: Site): number {
  const nameOf = ({ kind, memory }: Site): string => `${kind} ${memory.name}`;
  return a.file.localeCompare(b.file) || a.line - b.line || nameOf(a).localeCompare(nameOf(b));
}

/** The first few pieces of a very large struct stand for the rest. */
const MAX_PIECES = 64;

function requestsOf({ patterns, requests, bytes: whole, isOneWord }: SiteTally, weight: number): Site["requests"] {
  // The hook does not tell a struct's alignment, so its members are taken to be words, if its size allows.
  const bytes = isOneWord ? whole : [4, 2, 1].find((size) => whole % size === 0)!;
  const pieces = Math.min(MAX_PIECES, whole / bytes);
  const kept = [...patterns.values()];
  const scale = (requests.total(weight) / sumOf(kept, ({ count }) => count.total(weight))) * (whole / bytes / pieces);
  return kept.flatMap(({ addresses, count }) =>
    Array.from({ length: pieces }, (_, piece) => ({
      addresses: addresses.map((address) => (address === IDLE ? IDLE : address + piece * bytes)),
      bytes,
      count: scale * count.total(weight),
    })),
  );
}

export function workOf({ blocks }: Tally, weight: number, { code }: Legend): Work {
  const instructions = { fp32: 0, fp64: 0, integer: 0, conversion: 0, control: 0, loadStore: 0, misc: 0 };
  const work = { instructions, warpInstructions: 0, flops32: 0, flops64: 0 };
  for (const [start, block] of blocks) {
    const lanes = block.lanes.total(weight);
    for (const { kind, flops32 = 0, flops64 = 0 } of code.blocks.get(start)?.operations ?? []) {
      instructions[kind] += lanes;
      work.warpInstructions += block.runs.total(weight);
      work.flops32 += flops32 * lanes;
      work.flops64 += flops64 * lanes;
    }
  }
  return work;
}

export function branchesOf({ blocks }: Tally, weight: number, { code }: Legend): Branch[] {
  const idle = new Map<Code, number>();
  for (const [start, block] of blocks) {
    const length = code.blocks.get(start)?.operations.length ?? 0;
    for (const [cause, lanes] of block.idle) idle.set(cause, (idle.get(cause) ?? 0) + length * lanes.total(weight));
  }
  const lines = new Map<string, Branch>();
  for (const [start, block] of blocks) {
    const place = code.conditionOf(start);
    const partings = block.partings.total(weight);
    if (!place || partings === 0) continue;
    const known = lines.get(JSON.stringify(place));
    lines.set(JSON.stringify(place), {
      ...place,
      runs: block.runs.total(weight) + (known?.runs ?? 0),
      partings: partings + (known?.partings ?? 0),
      idleInstructions: (idle.get(start) ?? 0) + (known?.idleInstructions ?? 0),
    });
  }
  return [...lines.values()].sort((a, b) => a.line - b.line);
}
