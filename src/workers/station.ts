import type { DeviceInfo } from "../devices/device.js";
import type { Runner } from "./crew.js";
import type { Machine } from "./machine.js";
import { type Order, type Report, reportOf, Stopwatch, type Warm } from "./measurement.js";
import { type Lane, Pool } from "./pool.js";
import { Spares } from "./spares.js";
import type { Compiled } from "./worker.js";

export interface StationSettings {
  readonly home: string;
  readonly device: DeviceInfo;
  readonly machine: Machine;
  /** The most candidates that it prepares at once. */
  readonly lanes: number;
}

/** How many candidates a device prepares at once, if it may use this many cores. */
export function lanesFor({ hosting }: DeviceInfo, cores: number): number {
  return hosting === "process-each" ? 1 : Math.max(1, Math.floor(cores));
}

/** One device that takes candidates as they come, several at a time. */
export class Station {
  private readonly stopwatch: Stopwatch;
  private readonly pools = new Set<Pool>();
  /** By problem and time limit, which a resumed run may have changed. */
  private readonly lanes = new Map<string, Spares<Lane>>();

  constructor(private readonly settings: StationSettings) {
    this.stopwatch = new Stopwatch(settings.device);
  }

  /** `begin` is awaited once the candidate has a lane, and before any of it is compiled or run. */
  evaluate(order: Order, begin?: () => Promise<void>): Promise<Report> {
    const { device, machine, lanes } = this.settings;
    const { fingerprint, timeoutMs, workload } = order;
    const key = `${fingerprint} ${timeoutMs}`;
    if (!this.lanes.has(key)) this.lanes.set(key, new Spares(this.poolFor(timeoutMs).lanes(workload.bytes, lanes)));
    return this.lanes.get(key)!.using(async (lane) => {
      const prepared = await machine.preparing(device, async () => {
        await begin?.();
        return prepare(order, lane);
      });
      if ("outcome" in prepared) return prepared;
      return machine.timing(device, async () => {
        const report = await this.stopwatch.measure(order, prepared);
        // Lanes may share a runner, and only now is it sure to be idle.
        await lane.runner.renew();
        return report;
      });
    });
  }

  /** Gives `use` a new process, and a quiet machine. */
  async lend<T>(timeoutMs: number, use: (runner: Runner) => Promise<T>): Promise<T> {
    const pool = this.poolFor(timeoutMs);
    try {
      return await this.settings.machine.timing(this.settings.device, () => use(pool.main));
    } finally {
      this.pools.delete(pool);
      await pool.close();
    }
  }

  /** Gives up its work, and ends its processes. Later work starts others. */
  async interrupt(): Promise<void> {
    const pools = [...this.pools];
    this.pools.clear();
    this.lanes.clear();
    await Promise.all(pools.map((pool) => pool.close()));
  }

  private poolFor(timeoutMs: number): Pool {
    const { home, device } = this.settings;
    const pool = new Pool({ home, device, timeoutMs }, []);
    this.pools.add(pool);
    return pool;
  }
}

async function prepare({ job, workload }: Order, { builder, runner }: Lane): Promise<Warm | Report> {
  let compiled: Compiled | undefined;
  try {
    if (builder === runner) await runner.renew();
    const { compileMs, resources } = await builder.compile(job);
    compiled = { compileMs: Number(compileMs.toFixed(3)), resources };
    return { runner, compiled, checked: (await runner.check(job, workload))! };
  } catch (error) {
    return reportOf(error, compiled);
  }
}
