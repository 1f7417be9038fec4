import { sumOf } from "../../../gpu/lanes.js";
import { IDLE, SECTOR_BYTES, type Site } from "../../../gpu/trace.js";
import type { Legend } from "./summary.js";
import { entryOf, type SiteTally, type Tally } from "./tally.js";

/** The instructions that a GPU's compiler makes into one access. Mostly that is one. */
type Access = readonly SiteTally[];

const WIDEST_BYTES = 16;
/** The first few pieces of a very large struct stand for the rest. */
const MAX_PIECES = 64;

/** `weight` is the number of groups that a typical one stands for. */
export function sitesOf(tally: Tally, weight: number, legend: Legend): Site[] {
  const { memories, placeOf, code } = legend;
  const lines = new Map<string, Access[]>();
  for (const access of accessesOf(tally, weight, legend)) {
    const { code: at, region, event } = access[0]!;
    entryOf(lines, JSON.stringify([placeOf(at), code.callerOf(at), region, event]), () => []).push(access);
  }
  const sites = [...lines.values()].map((accesses): Site => {
    const { code: at, region, event } = accesses[0]![0]!;
    const memory = memories[region]!;
    return {
      ...placeOf(at),
      caller: code.callerOf(at),
      memory,
      kind: event,
      requests: accesses.flatMap((access) => requestsOf(access, weight, Math.min(WIDEST_BYTES, memory.alignment ?? 1))),
      freshBytes: SECTOR_BYTES * sumOf(accesses.flat(), ({ newSectors }) => newSectors.total(weight)),
      openings: accesses.map(([first]) => first!.opening),
    };
  });
  return sites.filter(({ requests }) => requests.length > 0).sort(bySite);
}

/** In an array of an aligned type, such as float4, the members of one element that a block touches move together. */
function accessesOf({ sites }: Tally, weight: number, { memories, code }: Legend): Access[] {
  const kin = new Map<unknown, SiteTally[]>();
  for (const site of [...sites.values()].sort((a, b) => a.code - b.code)) {
    const unit = Math.min(WIDEST_BYTES, memories[site.region]!.alignment ?? 1);
    const isMember = site.isOneWord && site.bytes < unit && site.event !== "atomic";
    const elements = (): string[] =>
      [...site.patterns.values()].map(
        ({ addresses, count }) => `${alignedDown(addresses, unit)} ${count.total(weight)}`,
      );
    const key = isMember ? [code.blockOf(site.code), site.region, site.event, elements().sort()].join() : site;
    entryOf(kin, key, () => []).push(site);
  }
  return [...kin.values()].flatMap((members) => {
    const { region, bytes, event } = members[0]!;
    const unit = Math.min(WIDEST_BYTES, memories[region]!.alignment ?? 1);
    const offsets = new Set(
      members.map(({ patterns }) => Math.max(...([...patterns.values()][0]?.addresses ?? [0])) % unit),
    );
    // A store must cover the whole element, and a load enough of it to be worth a wide one.
    const isWide = offsets.size > 1 && offsets.size * bytes >= (event === "load" ? unit / 2 : unit);
    return isWide ? [members] : members.map((member) => [member]);
  });
}

function requestsOf(access: Access, weight: number, unit: number): Site["requests"] {
  const { patterns, requests, isOneWord, bytes: own } = access[0]!;
  const whole = access.length > 1 ? unit : own;
  // The hook does not tell a struct's alignment. Unless its array's type does, its members are taken to be words.
  const bytes = isOneWord ? whole : [Math.max(unit, 4), 4, 2, 1].find((size) => whole % size === 0)!;
  const pieces = Math.min(MAX_PIECES, whole / bytes);
  const kept = [...patterns.values()];
  const scale = (requests.total(weight) / sumOf(kept, ({ count }) => count.total(weight))) * (whole / bytes / pieces);
  return kept.flatMap(({ addresses, count }) =>
    Array.from({ length: pieces }, (_, piece) => ({
      addresses: alignedDown(addresses, access.length > 1 ? unit : 1, piece * bytes),
      bytes,
      count: scale * count.total(weight),
    })),
  );
}

function alignedDown(addresses: readonly number[], unit: number, shift: number = 0): number[] {
  return addresses.map((address) => (address === IDLE ? IDLE : address - (address % unit) + shift));
}

function bySite(a: Site, b: Site): number {
  const nameOf = ({ kind, memory }: Site): string => `${kind} ${memory.name}`;
  const byCaller = (a.caller?.line ?? 0) - (b.caller?.line ?? 0);
  return a.file.localeCompare(b.file) || a.line - b.line || nameOf(a).localeCompare(nameOf(b)) || byCaller;
}
