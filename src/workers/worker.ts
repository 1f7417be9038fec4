import { type DeviceInfo, Failure } from "../devices/device.js";
import { bufferIn, type Job } from "../devices/job.js";
import { MAX_KILLS } from "../devices/kills.js";
import { driverCachesOf } from "../devices/opencl/driver-cache.js";
import { InputError, messageOf } from "../errors/input-error.js";
import { requireRoom } from "../files/room.js";
import { formatTime } from "../problem/budget.js";
import type { TypedArray } from "../problem/elements.js";
import { valuesIn } from "../problem/plan.js";
import type { Measurements, Resources } from "../problem/result.js";
import { Channel, type Deadline, Interrupted, MAX_FALSE_STARTS } from "./channel.js";
import { conductIn } from "./remote-run.js";
import type { Workload } from "./workload.js";

export interface WorkerSettings {
  readonly home: string;
  readonly device: DeviceInfo;
  /** For one launch. */
  readonly timeoutMs: number;
}

export interface Compiled {
  readonly compileMs: number;
  readonly resources: Resources | undefined;
}

/** A launch whose outputs were right, or as far from it as `error` says. */
export interface Checked {
  readonly timeMs: number;
  readonly error: number | undefined;
}

/** A process, and what has happened in it. */
interface Tenancy {
  readonly channel: Channel;
  opened: boolean;
  workload: Workload | undefined;
  readonly launched: Set<string>;
  readonly checked: Set<string>;
}

/** A failure to set up is not the candidate's, and must not be stored as its result. */
class SetupError extends Error {}

const SETUP: Deadline = { ms: 120_000, message: "the device did not answer within 2 min." };
const MIN_COMPILE_LIMIT_MS = 60_000;
/** Copying and comparing buffers does not count against a candidate, down to this speed. */
const SLOWEST_BYTES_PER_MS = 50_000;
/** A GPU can count only a few things in one launch. */
const MAX_PROFILING_PASSES = 30;
/** Drivers leak, so a process is replaced after this many candidates. */
const MAX_LAUNCHED = 500;

/**
 * Runs jobs in a child process, one at a time, and replaces that process whenever it has died or may be damaged.
 * A candidate's fault is thrown as a `Failure`, and only once it is clear that no earlier candidate caused it, nor a
 * kill from outside, nor a full disk.
 */
export class Worker {
  private tenancy: Tenancy | undefined;
  private queue: Promise<unknown> = Promise.resolve();

  /** `channel` is a process that is already running and has launched nothing. */
  constructor(
    private readonly settings: WorkerSettings,
    private readonly signal: () => AbortSignal,
    channel?: Channel,
  ) {
    this.tenancy = channel && tenancyOf(channel);
  }

  /** Builds several jobs at once where the device can. What goes wrong is left for `compile` to find and pin down. */
  async precompile(jobs: readonly Job[]): Promise<void> {
    const request = { programs: jobs.flatMap(({ programs }) => programs) };
    await this.inTurn(jobs[0]!, ({ channel }) => channel.request("precompile", request, SETUP)).catch(
      (error: unknown) => {
        if (!(error instanceof Failure)) throw error;
      },
    );
  }

  compile(job: Job): Promise<Compiled> {
    return this.inTurn(job, (tenancy) => this.compileIn(tenancy, job));
  }

  /** Launches a job and checks its outputs. Gives nothing if it is no longer `wanted`. */
  check(job: Job, workload: Workload, wanted: () => boolean = () => true): Promise<Checked | undefined> {
    return this.inTurn(job, async (tenancy) => (wanted() ? this.checkIn(tenancy, job, workload) : undefined));
  }

  /** Times `count` launches, after a check if this process has not run the job before. */
  time(job: Job, workload: Workload, count: number): Promise<number[]> {
    return this.inTurn(job, async (tenancy) => {
      if (!tenancy.checked.has(job.key)) await this.checkIn(tenancy, job, workload);
      const { channel } = tenancy;
      if (!job.conduct) return channel.request("time", { job, count }, this.launchDeadline(workload, count));
      const samples: number[] = [];
      while (samples.length < count)
        samples.push(await conductIn(channel, job, this.launchDeadline(workload, 1), false));
      return samples;
    });
  }

  /** The job's counters, if the device has any. */
  profile(job: Job, workload: Workload): Promise<Measurements | undefined> {
    return this.inTurn(job, async (tenancy) => {
      if (job.conduct) return undefined;
      if (!tenancy.checked.has(job.key)) await this.checkIn(tenancy, job, workload);
      const deadline = this.launchDeadline(workload, MAX_PROFILING_PASSES);
      return (await tenancy.channel.request("profile", { job }, deadline)) ?? undefined;
    });
  }

  /** Launches a job, and gives the bytes that the named buffers then hold. */
  outputs(job: Job, workload: Workload, names: readonly string[]): Promise<Record<string, Uint8Array>> {
    return this.inTurn(job, async (tenancy) => {
      await this.checkIn(tenancy, job, workload);
      const outputs: Record<string, Uint8Array> = {};
      for (const name of names) outputs[name] = await contentsOf(tenancy.channel, job, name);
      return outputs;
    });
  }

  /** Makes sure that the next job gets a new process, if this one is due for that. */
  async renew(): Promise<void> {
    const launched = this.tenancy?.launched.size ?? 0;
    if (launched >= (this.settings.device.hosting === "process-each" ? 1 : MAX_LAUNCHED)) await this.close();
  }

  /** Gives up the request in hand, if there is one. */
  async interrupt(): Promise<void> {
    if (this.tenancy?.channel.isBusy) await this.close();
  }

  /** Ends the process. A later job starts another. */
  async close(): Promise<void> {
    await this.tenancy?.channel.close();
  }

  private inTurn<T>(job: Job, action: (tenancy: Tenancy) => Promise<T>): Promise<T> {
    const signal = this.signal();
    const turn = this.queue.then(() => this.attempt(job, action, signal));
    this.queue = turn.catch(() => {});
    return turn;
  }

  private async attempt<T>(job: Job, action: (tenancy: Tenancy) => Promise<T>, signal: AbortSignal): Promise<T> {
    for (let kills = 0, falseStarts = 0; ; ) {
      if (signal.aborted) throw new Interrupted();
      const tenancy = this.livingTenancy();
      const { channel, launched } = tenancy;
      const shared = launched.size > (launched.has(job.key) ? 1 : 0);
      try {
        if (!tenancy.opened) await setUp(channel.request("open", { info: this.settings.device }, SETUP));
        tenancy.opened = true;
        return await action(tenancy);
      } catch (error) {
        if (error instanceof Interrupted) throw error;
        if (channel.wasKilled && !shared) {
          if (error instanceof SetupError ? ++falseStarts < MAX_FALSE_STARTS : ++kills < MAX_KILLS) continue;
        }
        if (error instanceof InputError && !channel.wasKilled) throw error;
        const unconfined = this.settings.device.hosting === "process-each";
        const doubtful = shared && (unconfined || (await mayBeInherited(error, channel)));
        if (doubtful || !(error instanceof Failure) || error.taints) await channel.close();
        if (doubtful) continue;
        // A driver that compiles in its own process aborts when it cannot write.
        if (error instanceof Failure && error.status === "crash")
          requireRoom(driverCachesOf(this.settings.device), error.message);
        throw error;
      }
    }
  }

  private livingTenancy(): Tenancy {
    if (!this.tenancy?.channel.isAlive) this.tenancy = tenancyOf(new Channel(this.settings.home));
    return this.tenancy;
  }

  private async compileIn({ channel }: Tenancy, job: Job): Promise<Compiled> {
    const ms = Math.max(MIN_COMPILE_LIMIT_MS, this.settings.timeoutMs);
    const started = performance.now();
    const resources = await channel.request(
      "compile",
      { job },
      { ms, message: `compiling took more than ${formatTime(ms)}.` },
    );
    return { compileMs: performance.now() - started, resources: resources ?? undefined };
  }

  private async checkIn(tenancy: Tenancy, job: Job, workload: Workload): Promise<Checked> {
    const { channel } = tenancy;
    const { device, timeoutMs } = this.settings;
    if (tenancy.workload !== workload) {
      await setUp(channel.request("load", { buffers: workload.plans }, SETUP, workload.shipments));
      tenancy.workload = workload;
    }
    await this.compileIn(tenancy, job);
    // A first launch shares the cores with compilers, and some drivers generate their code only now.
    const graceMs = Math.min(timeoutMs, 2000) + (device.hosting === "private-builds" ? 3000 : 0);
    tenancy.launched.add(job.key);
    const deadline = this.launchDeadline(workload, 1, graceMs);
    const timeMs = await (job.conduct
      ? conductIn(channel, job, deadline, true)
      : channel.request("check", { job }, deadline));
    const error = await workload.judge?.(job, (name) => contentsOf(channel, job, name));
    tenancy.checked.add(job.key);
    return { timeMs, error };
  }

  private launchDeadline({ bytes }: Workload, launches: number, graceMs: number = 0): Deadline {
    const { timeoutMs, device } = this.settings;
    const ms = launches * (timeoutMs + bytes / SLOWEST_BYTES_PER_MS) + graceMs + device.warmUpMs + 100;
    return { ms, message: overTheLimit(timeoutMs) };
  }
}

/** What `outputs` gave, as the arrays that the user knows. */
export function valuesOfOutputs(job: Job, outputs: Readonly<Record<string, Uint8Array>>): Record<string, TypedArray> {
  return Object.fromEntries(
    Object.entries(outputs).map(([name, bytes]) => [name, valuesIn(bufferIn(job, name), bytes)]),
  );
}

export function overTheLimit(timeoutMs: number): string {
  return `a launch took more than the time limit of ${formatTime(timeoutMs)}.`;
}

function tenancyOf(channel: Channel): Tenancy {
  return { channel, opened: false, workload: undefined, launched: new Set(), checked: new Set() };
}

/** Whether an earlier candidate could have caused a fault, by damaging the heap or our copies of the data. */
async function mayBeInherited(error: unknown, channel: Channel): Promise<boolean> {
  if (!(error instanceof Failure) || error.status === "crash") return true;
  if (error.status !== "wrong-result" || error.taints) return false;
  // A second chance for every wrong result would let a kernel with a race pass.
  return !(await channel.request("isIntact", {}, SETUP).catch(() => false));
}

async function setUp(request: Promise<unknown>): Promise<void> {
  try {
    await request;
  } catch (error) {
    throw error instanceof Interrupted ? error : new SetupError(`the device could not be set up: ${messageOf(error)}`);
  }
}

function contentsOf(channel: Channel, job: Job, name: string): Promise<Uint8Array> {
  return channel.read(name, bufferIn(job, name).bytes, SETUP);
}
