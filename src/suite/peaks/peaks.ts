import { InputError } from "../../errors/input-error.js";
import { requireKnownKeys } from "../../errors/known-keys.js";
import type { Best } from "../../problem/best.js";
import { type Problem, precisionParameters } from "../../problem/problem.js";
import type { Size } from "../../problem/size.js";
import type { TuneOptions } from "../../tuning/options.js";
import { tune } from "../../tuning/tune.js";
import type { Benchmark } from "../benchmark.js";
import { variantOf } from "../suite.js";

/** The most that a device was seen to do. */
export interface Peaks {
  /** The more of reading alone, and copying with both directions counted. */
  readonly bytesPerSecond: number;
  readonly readBytesPerSecond: number;
  /** In float32, with a multiply-add as two. */
  readonly flopsPerSecond: number;
}

export interface Efficiency {
  /** Of the peak that it comes nearer to. */
  readonly share: number;
  readonly of: "bandwidth" | "arithmetic";
}

/** Arithmetic goes on for this long, so that neither the launch nor the traffic counts for much. */
const COMPUTING_MS = 20;
const GROWTH = 4;

/**
 * Tunes kernels that only read, copy or compute. Their results are stored, so only the first call is slow.
 *
 * @example
 * const { bytesPerSecond, flopsPerSecond } = await measurePeaks("opencl");
 */
export async function measurePeaks(
  device: string,
  options: Pick<TuneOptions, "home" | "fresh" | "signal"> = {},
): Promise<Peaks> {
  requireKnownKeys("measurePeaks' options", options, ["home", "fresh", "signal"]);
  if (!hasPeaks(device))
    throw new InputError(`peaks can be measured on c, opencl, cuda and webgpu, but not on ${device}.`);
  const [{ reading, copying, computing }, { problemOf }] = await Promise.all([
    import("./probes.js"),
    import("../problem.js"),
  ]);
  // A peak is the fastest launch of all, since whatever disturbs one only slows it.
  const fastestOf = async (probe: Benchmark, size: Size = probe.sizes.full): Promise<{ ms: number; rate: number }> => {
    const problem = { ...problemOf(probe.task(size), variantOf(probe, size, device), size), defaults: undefined };
    const { best, results } = await tune(problem, { ...options, device, strategy: "exhaustive" });
    options.signal?.throwIfAborted();
    if (!best) throw new Error(`the peaks of ${device} could not be measured: ${results[0]?.message}`);
    const ms = Math.min(...results.flatMap(({ samplesMs }) => samplesMs));
    return { ms, rate: (1000 * (problem.work!.bytes ?? problem.work!.flops!)) / ms };
  };
  const [read, copied, brief] = [await fastestOf(reading), await fastestOf(copying), await fastestOf(computing)];
  const { full } = computing.sizes;
  const steps = Math.ceil(Math.log(COMPUTING_MS / brief.ms) / Math.log(GROWTH));
  const computed =
    steps > 0 ? await fastestOf(computing, { ...full, rounds: Number(full.rounds) * GROWTH ** steps }) : brief;
  return {
    bytesPerSecond: Math.max(read.rate, copied.rate),
    readBytesPerSecond: read.rate,
    flopsPerSecond: computed.rate,
  };
}

/**
 * How near a result comes to a device's peaks, counting only the problem's `work`. It is equation 2 of Petrovič and
 * others, "A benchmark set of highly-efficient CUDA and OpenCL kernels".
 */
export function efficiencyOf(
  problem: Problem,
  { timeMs, metrics }: Pick<Best, "timeMs" | "metrics">,
  peaks: Peaks,
): Efficiency {
  requireWork(problem);
  // Where precisions are tuned the bytes depend on them, and are at least those of the buffers.
  const { flops = 0, bytes = precisionParameters(problem).length > 0 ? (metrics?.memory ?? 0) : 0 } = problem.work!;
  const [moving, computing] = [bytes / peaks.bytesPerSecond, flops / peaks.flopsPerSecond];
  return { share: Math.max(moving, computing) / (timeMs / 1000), of: moving > computing ? "bandwidth" : "arithmetic" };
}

export function requireWork({ work }: Problem): void {
  if (!work?.bytes && !work?.flops)
    throw new InputError("for its efficiency, the problem needs work: { bytes, flops }.");
}

/** Whether they can be measured: JavaScript has no kernels for it, and the emulator's would mean nothing. */
export function hasPeaks(device: string): boolean {
  return /^(?:c|opencl|cuda|webgpu)(?::|$)/.test(device);
}
