import type { DeviceInfo } from "../devices/device.js";
import type { Best } from "../problem/best.js";
import type { Problem } from "../problem/problem.js";
import { type Efficiency, efficiencyOf, measurePeaks, type Peaks } from "../suite/peaks/peaks.js";
import { tell } from "./terminal.js";

export type Rating = Efficiency & { readonly peaks: Peaks };

export function peaksOf({ id }: DeviceInfo, options?: Parameters<typeof measurePeaks>[1]): Promise<Peaks> {
  tell(`Measuring the peaks of ${id}. They are stored, so only the first time is slow.`);
  return measurePeaks(id, options);
}

export async function ratingOf(problem: Problem, best: Best, device: DeviceInfo, signal: AbortSignal): Promise<Rating> {
  const peaks = await peaksOf(device, { signal });
  return { ...efficiencyOf(problem, best, peaks), peaks };
}

export function describePeaks({ bytesPerSecond, flopsPerSecond }: Peaks): string {
  const giga = (rate: number): number => Number((rate / 1e9).toPrecision(3));
  return `${giga(bytesPerSecond)} GB/s and ${giga(flopsPerSecond)} GFLOP/s`;
}

export function describeRating({ share, of, peaks }: Rating): string {
  const excess = share > 1 ? " Caches can pass that." : "";
  return `Efficiency: ${(100 * share).toPrecision(share < 1 ? 2 : 3)}% of the peak in ${of}. The peaks are ${describePeaks(peaks)}.${excess}`;
}
