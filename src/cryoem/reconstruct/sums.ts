import type { Matrix } from "../geometry/rotation.js";
import type { Particle } from "../particles/particles.js";
import type { Activity } from "../pipeline/lane.js";
import { Payload } from "../pipeline/payload.js";
import type { Pipeline } from "../pipeline/pipeline.js";
import { type Grid, sumsOf } from "./grid.js";
import { Inserter } from "./inserter.js";
import type { InsertionPolicy } from "./policy.js";

/** A particle, and which volume it goes into. */
export type Chosen = Particle & { readonly half: number };

/** What particles are inserted into. Each goes in once for each of `copies`. */
export interface Layout {
  readonly grid: Grid;
  readonly copies: readonly Matrix[];
  readonly halves: number;
}

export interface Sums {
  readonly halves: readonly Payload[];
  /** What their values, and not their weights, were multiplied by. */
  readonly scale: number;
  /** What other machines did for them. */
  readonly elsewhere: readonly Activity[];
}

/** Inserts batches in this process. `report` gets the number of particles so far. */
export async function sumsOfBatches(
  pipeline: Pipeline,
  batches: Iterable<readonly Chosen[]> | AsyncIterable<readonly Chosen[]>,
  { grid, copies, halves: length }: Layout,
  policy: InsertionPolicy,
  report?: (done: number) => void,
): Promise<Sums> {
  const inserter = new Inserter(pipeline, grid, copies, policy.opened.length);
  const halves = Array.from({ length }, () => Payload.of(sumsOf(grid)));
  let done = 0;
  for await (const batch of batches) {
    report?.(done);
    await inserter.add(batch, halves[batch[0]!.half]!, policy.insertionAt(done));
    done += batch.length;
  }
  report?.(done);
  return { halves, scale: inserter.scale!, elsewhere: [] };
}
