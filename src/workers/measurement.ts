import { type DeviceInfo, Failure, Unavailable } from "../devices/device.js";
import { powerObserver } from "../devices/energy/power.js";
import type { Job } from "../devices/job.js";
import { InputError } from "../errors/input-error.js";
import type { Observer } from "../problem/observer.js";
import type { Measurements, Result } from "../problem/result.js";
import { median } from "../problem/statistics.js";
import { launchesWanted } from "./sampling.js";
import { type Checked, type Compiled, overTheLimit, type Worker } from "./worker.js";
import type { Workload } from "./workload.js";

/** A candidate, and how it is to be measured. */
export interface Order {
  /** Of its problem. The keys of jobs and programs tell apart only those of one problem. */
  readonly fingerprint: string;
  readonly job: Job;
  readonly workload: Workload;
  /** For one launch. */
  readonly timeoutMs: number;
  /** The time to beat. What is plainly slower gets few launches. */
  readonly bestMs: number;
  readonly measuresPower: boolean;
  /** How long its launches must go on. */
  readonly minMs: number;
  /** Calls the user's observers around `launches`, which adds to `samplesMs`. Gives what they saw. */
  readonly observe?:
    | ((samplesMs: readonly number[], launches: () => Promise<void>) => Promise<Measurements>)
    | undefined;
  readonly wantsCounters?: ((timeMs: number) => boolean | Promise<boolean>) | undefined;
}

/** What became of an order, as plain data. */
export interface Report {
  readonly outcome: { readonly samplesMs: readonly number[] } | Pick<Failure, "status" | "message">;
  readonly details: Pick<Result, "compileMs" | "counters" | "resources" | "metrics">;
}

/** A candidate that has been compiled, has run once and was right. */
export interface Warm {
  readonly runner: Worker;
  readonly checked: Checked;
  readonly compiled: Compiled;
}

const MAX_AT_ONCE = 1024;

/** Times the candidates of one device, whose machine must be quiet meanwhile. */
export class Stopwatch {
  private meter: Observer | undefined;

  constructor(private readonly device: DeviceInfo) {}

  async measure(order: Order, warm: Warm): Promise<Report> {
    const { runner, checked, compiled } = warm;
    const samplesMs: number[] = [];
    if (order.measuresPower) this.meter ??= meterOf(this.device);
    const meter = order.measuresPower ? this.meter : undefined;
    let power: unknown;
    const launches = async (): Promise<void> => {
      meter?.before?.({});
      try {
        await sample(order, warm, samplesMs, Math.max(order.minMs, meter?.minMs ?? 0));
      } finally {
        power = meter?.after?.({}, samplesMs);
      }
    };
    try {
      const seen = await (order.observe?.(samplesMs, launches) ?? launches());
      const measured = {
        ...(power as Measurements),
        ...seen,
        ...(checked.error !== undefined && { error: checked.error }),
      };
      const metrics = Object.keys(measured).length > 0 ? measured : undefined;
      const isProfiled = await order.wantsCounters?.(median(samplesMs));
      const counters = isProfiled ? await runner.profile(order.job, order.workload) : undefined;
      return { outcome: { samplesMs }, details: { ...compiled, counters, metrics } };
    } catch (error) {
      return reportOf(error, compiled);
    }
  }
}

/** What is not a fault of the candidate is thrown again. */
export function reportOf(error: unknown, compiled: Compiled | undefined): Report {
  if (!(error instanceof Failure)) throw error;
  return { outcome: { status: error.status, message: error.message }, details: { ...compiled } };
}

export function meterOf(device: DeviceInfo): Observer {
  try {
    return powerObserver(device);
  } catch (error) {
    if (!(error instanceof Unavailable)) throw error;
    throw new InputError(`energy cannot be measured on ${device.id}: ${error.message}. ${error.remedy}`);
  }
}

async function sample(order: Order, { runner, checked }: Warm, samplesMs: number[], minMs: number): Promise<void> {
  const { job, workload, timeoutMs, bestMs } = order;
  const ends = performance.now() + minMs;
  const wanted = (): number => launchesWanted(samplesMs, checked.timeMs, bestMs);
  for (let count = wanted(); count > 0; count = wanted()) {
    samplesMs.push(...(await runner.time(job, workload, count)));
    if (Math.min(...samplesMs) > timeoutMs) throw new Failure("timeout", overTheLimit(timeoutMs));
  }
  // These launches only keep the device busy for an observer, and could be too many to store.
  for (let count = 1; performance.now() < ends; count = Math.min(2 * count, MAX_AT_ONCE)) {
    await runner.time(job, workload, Math.ceil(Math.min(count, (ends - performance.now()) / median(samplesMs))) || 1);
  }
}
