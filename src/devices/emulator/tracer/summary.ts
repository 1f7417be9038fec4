import type { Branch, Memory, Place, Work } from "../../../gpu/trace.js";
import type { CodeMap } from "./code-map.js";
import type { Code } from "./records.js";
import type { Tally } from "./tally.js";

/** What turns the tracer's numbers into the user's names and lines. */
export interface Legend {
  readonly code: CodeMap;
  readonly memories: readonly Memory[];
  placeOf(code: Code): Place;
}

/** `weight` is the number of groups that a typical one stands for. */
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
