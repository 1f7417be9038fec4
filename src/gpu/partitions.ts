import type { GpuProfile } from "./profile.js";
import { CHUNK_BYTES, type Site } from "./trace.js";

/**
 * How many of the memory's partitions the groups that run together keep busy with a site's worst access: all the
 * chunks that they ask for, over those in the busiest partition. Too few chunks to tell give nothing.
 */
export function busyPartitionsOf({ openings }: Site, { global: { partitions } }: GpuProfile): number | undefined {
  if (!partitions) return undefined;
  const busy = openings
    .filter((chunks) => chunks.size >= 2 * partitions.count)
    .map((chunks) => {
      const loads = new Array<number>(partitions.count).fill(0);
      for (const chunk of chunks) loads[Math.floor((chunk * CHUNK_BYTES) / partitions.bytes) % partitions.count]!++;
      return chunks.size / Math.max(...loads);
    });
  return busy.length > 0 ? Math.min(...busy) : undefined;
}
