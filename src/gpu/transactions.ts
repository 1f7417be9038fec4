import { activeOf, piecesOf, portionsOf, sumOf } from "./lanes.js";
import type { GpuProfile } from "./profile.js";
import { type AccessKind, IDLE, type Request } from "./trace.js";

/** What a request to global memory costs. */
export interface Traffic {
  readonly transactions: number;
  readonly movedBytes: number;
  readonly usedBytes: number;
  /** What would be moved if the same lanes asked for neighbouring words, unless that is more. */
  readonly idealBytes: number;
}

/** The size of each transaction that serves some lanes. */
type Rule = (addresses: readonly number[], bytes: number) => number[];

const HALF_WARP = 16;

/** The rules are those of the CUDA C Programming Guide's appendix on compute capabilities. */
export function trafficOf({ addresses, bytes }: Request, kind: AccessKind, gpu: GpuProfile): Traffic {
  const { coalescing, sectorBytes, lineBytes } = gpu.global;
  const portionLanes = { "in-order": HALF_WARP, segments: HALF_WARP, lines: lineBytes / bytes, sectors: gpu.warp };
  const rules: Record<typeof coalescing, Rule> = {
    "in-order": inOrder,
    segments,
    // Loads fill whole lines of the first cache, which stores and atomics go around.
    lines: kind === "load" ? (portion) => piecesOf(portion, lineBytes).map(() => lineBytes) : sectors,
    sectors,
  };
  function sectors(portion: readonly number[]): number[] {
    const lines = piecesOf(portion, sectorBytes).map((sector) => Math.floor((sector * sectorBytes) / lineBytes));
    return [...new Set(lines)].map((line) => sectorBytes * lines.filter((each) => each === line).length);
  }

  const rule = rules[coalescing];
  const portions = portionsOf(addresses, portionLanes[coalescing]);
  const sizes = portions.flatMap((portion) => rule(portion, bytes));
  const movedBytes = sumOf(sizes, Number);
  const neighbours = (portion: readonly number[]): number[] => activeOf(portion).map((_, lane) => lane * bytes);
  const idealBytes = sumOf(portions, (portion) => sumOf(rule(neighbours(portion), bytes), Number));
  return {
    transactions: sizes.length,
    movedBytes,
    usedBytes: sumOf(portions, (portion) => bytes * piecesOf(portion, bytes).length),
    idealBytes: Math.min(movedBytes, idealBytes),
  };
}

/** Whether loads from global memory go through caches. */
export function hasCaches({ global: { coalescing } }: GpuProfile): boolean {
  return coalescing === "lines" || coalescing === "sectors";
}

/** 1.0 and 1.1: lane k must ask for word k of an aligned segment, or each lane is served by itself. */
function inOrder(addresses: readonly number[], bytes: number): number[] {
  const starts = addresses.flatMap((address, lane) => (address === IDLE ? [] : [address - lane * bytes]));
  const segmentBytes = HALF_WARP * bytes;
  const isCoalesced = bytes >= 4 && starts.every((start) => start === starts[0] && start % segmentBytes === 0);
  if (!isCoalesced) return starts.map(() => 32);
  return bytes === 16 ? [128, 128] : [segmentBytes];
}

/** 1.2 and 1.3: one transaction for each segment, halved for as long as only one half of it is wanted. */
function segments(addresses: readonly number[], bytes: number): number[] {
  const segmentBytes = Math.min(128, 32 * bytes);
  return piecesOf(addresses, segmentBytes).map((segment) => {
    const inside = activeOf(addresses).filter((address) => Math.floor(address / segmentBytes) === segment);
    let size = segmentBytes;
    while (size > 32 && piecesOf(inside, size / 2).length === 1) size /= 2;
    return size;
  });
}
