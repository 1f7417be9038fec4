import { activeOf, piecesOf, portionsOf, sumOf } from "./lanes.js";
import type { GpuProfile } from "./profile.js";
import type { AccessKind, Request } from "./trace.js";

/** What a request to shared or constant memory costs. */
export interface Passes {
  /** The most passes that any lanes need which could have been served in one. */
  readonly ways: number;
  readonly passes: number;
  readonly idealPasses: number;
}

const WORD_BYTES = 4;

export function sharedPassesOf({ addresses, bytes }: Request, kind: AccessKind, gpu: GpuProfile): Passes {
  const { banks, broadcasts } = gpu.shared;
  const words = Math.ceil(bytes / WORD_BYTES);
  const wordsOf = (portion: readonly number[]): number[] =>
    activeOf(portion).map((address) => Math.floor(address / WORD_BYTES));
  const waysOf = (portion: readonly number[]): number => {
    if (kind === "atomic") return fullestBank(wordsOf(portion), banks);
    if (kind === "load" && broadcasts === "one") return passesWithOneBroadcast(wordsOf(portion), banks);
    return fullestBank(piecesOf(portion, WORD_BYTES), banks);
  };
  // The first GPUs serve a wide access word by word. Later ones serve it whole, to fewer lanes at a time.
  if (broadcasts === "one") return passesOf(portionsOf(addresses, banks).map(waysOf), words);
  return passesOf(portionsOf(addresses, banks / words).map(waysOf), 1);
}

/** Constant memory serves one address at a time. */
export function constantPassesOf({ addresses, bytes }: Request, { shared }: GpuProfile): Passes {
  const ways = portionsOf(addresses, shared.banks).map(
    (portion) => piecesOf(portion, Math.max(bytes, WORD_BYTES)).length,
  );
  return passesOf(ways, 1);
}

function passesOf(ways: readonly number[], repeats: number): Passes {
  return { ways: Math.max(...ways), passes: repeats * sumOf(ways, Number), idealPasses: repeats * ways.length };
}

function fullestBank(words: readonly number[], banks: number): number {
  const loads = new Array<number>(banks).fill(0);
  for (const word of words) loads[word % banks]!++;
  return Math.max(...loads);
}

/** In each pass one word goes to all who want it, and every other bank serves one lane. */
function passesWithOneBroadcast(words: readonly number[], banks: number): number {
  let passes = 0;
  for (let waiting = words; waiting.length > 0; passes++) {
    const broadcast = waiting[0]!;
    const busy = new Set([broadcast % banks]);
    waiting = waiting.filter((word) => {
      const waits = word !== broadcast && busy.has(word % banks);
      busy.add(word % banks);
      return waits;
    });
  }
  return passes;
}
