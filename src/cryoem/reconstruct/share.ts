// A worker's side of a reconstruction: `spread` loads this module there.
import type { ShareContext } from "../../index.js";
import { withPipeline } from "../job.js";
import { type Parcel, particlesInParcel } from "../particles/parcel.js";
import type { Activity } from "../pipeline/lane.js";
import { lengthOf } from "../pipeline/payload.js";
import { sumsOf } from "./grid.js";
import { type InsertionOptions, InsertionPolicy } from "./policy.js";
import { type Chosen, type Layout, sumsOfBatches } from "./sums.js";

export interface Setting {
  readonly layout: Layout;
  /** The particles of the whole job. */
  readonly total: number;
  readonly insertion: InsertionOptions;
}

/** Of the particles that one worker took. */
export interface PartialSums {
  readonly halves: readonly Float32Array[];
  readonly scale: number;
  readonly activities: readonly Activity[];
}

export default function share(
  parcels: AsyncIterable<Parcel<Chosen>>,
  { setting: { layout, total, insertion }, devices, workers, home }: ShareContext<Setting>,
): Promise<PartialSums> {
  const volumeBytes = 4 * lengthOf(sumsOf(layout.grid));
  const policy = new InsertionPolicy({ ...insertion, devices }, volumeBytes, total / Math.max(1, workers));
  async function* batches(): AsyncGenerator<Chosen[]> {
    for await (const parcel of parcels) yield particlesInParcel(parcel);
  }
  return withPipeline({ devices: policy.opened, home }, async (pipeline) => {
    const { halves, scale } = await sumsOfBatches(pipeline, batches(), layout, policy);
    const arrays = await Promise.all(halves.map((half) => pipeline.read(half, (data) => data)));
    return { halves: arrays, scale, activities: pipeline.activities };
  });
}
