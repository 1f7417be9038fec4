// The coordinator's side of a reconstruction on workers. After Střelák, Sorzano, Carazo and Filipovič, "A GPU acceleration
// of 3-D Fourier reconstruction in cryo-EM": each worker inserts into a volume of its own, and those are summed.
import { spread } from "../../index.js";
import type { JobOptions } from "../job.js";
import { parcelOf } from "../particles/parcel.js";
import type { Activity } from "../pipeline/lane.js";
import { Payload } from "../pipeline/payload.js";
import { sumsOf } from "./grid.js";
import type { InsertionOptions } from "./policy.js";
import type { PartialSums, Setting } from "./share.js";
import type { Chosen, Layout, Sums } from "./sums.js";

/** Real part, imaginary part, weight and a zero. */
const FLOATS_IN_VOXEL = 4;

/** `report` gets the number of particles that have been given out. */
export async function sumsFromWorkers(
  redis: string,
  batches: () => Iterable<Chosen[]>,
  layout: Layout,
  total: number,
  {
    devices = ["c"],
    method,
    tuning,
    configuration,
    onNote,
    signal,
  }: InsertionOptions & JobOptions & { readonly signal?: AbortSignal | undefined },
  report: (done: number) => void,
): Promise<Sums> {
  const elsewhere: Activity[] = [];
  let first: PartialSums | undefined;
  let sent = 0;
  await spread({
    ...{ redis, devices, onNote, signal },
    module: new URL("share.js", import.meta.url),
    setting: { layout, total, insertion: { method, tuning, configuration } } satisfies Setting,
    pieces: batches,
    load(batch) {
      sent += batch.length;
      report(Math.min(sent, total));
      return parcelOf(batch);
    },
    merge(partial: PartialSums, worker) {
      elsewhere.push(...partial.activities.map((each) => ({ ...each, device: `${worker}/${each.device}` })));
      if (!first) first = partial;
      else
        for (const [half, sums] of first.halves.entries())
          add(sums, partial.halves[half]!, first.scale / partial.scale);
    },
  });
  return { halves: first!.halves.map((sums) => Payload.of(sumsOf(layout.grid), sums)), scale: first!.scale, elsewhere };
}

/** Each worker has scaled its values by its own first batch. */
function add(sums: Float32Array, more: Float32Array, gain: number): void {
  for (let at = 0; at < sums.length; at += FLOATS_IN_VOXEL) {
    sums[at]! += gain * more[at]!;
    sums[at + 1]! += gain * more[at + 1]!;
    sums[at + 2]! += more[at + 2]!;
  }
}
