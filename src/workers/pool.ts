import { availableParallelism, freemem } from "node:os";
import type { Channel } from "./channel.js";
import { Worker, type WorkerSettings } from "./worker.js";

/** One core's share of the work: where a candidate is compiled, and where it then runs. */
export interface Lane {
  readonly builder: Worker;
  readonly runner: Worker;
}

/** What a process needs besides buffers, with a compiler in it or under it. */
const PROCESS_BYTES = 300 * 2 ** 20;

/** The workers of one run. Their processes start when they first get work. */
export class Pool {
  /** The worker that is always there, where candidates are compared with each other. */
  readonly main: Worker;
  private readonly others: Worker[] = [];
  private work = new AbortController();

  /** `started` are processes that are already running, for the first workers to take. */
  constructor(
    private readonly settings: WorkerSettings,
    private readonly started: readonly Channel[],
  ) {
    this.main = new Worker(settings, () => this.work.signal, started[0]);
  }

  /** A lane for each core, as far as the device and memory allow. `bytes` is the size of the problem's buffers. */
  lanes(bytes: number, cores: number = availableParallelism()): Lane[] {
    const { main } = this;
    const { hosting, limits } = this.settings.device;
    if (hosting === "process-each") return [{ builder: main, runner: main }];
    const shared = hosting === "shared-builds";
    // A runner holds the buffers, their initial contents, and the expected ones.
    const each = PROCESS_BYTES + (shared ? 0 : 3 * bytes);
    const room = Math.min(freemem(), limits?.memoryBytes ?? Infinity) / 2;
    const length = Math.max(1, Math.min(cores, Math.floor(room / each)));
    return Array.from({ length }, (_, index) => {
      const builder = !shared && index === 0 ? main : this.add();
      return { builder, runner: shared ? main : builder };
    });
  }

  /** Gives up all work that has been asked for so far. */
  async interrupt(): Promise<void> {
    this.work.abort();
    await Promise.all([this.main, ...this.others].map((worker) => worker.interrupt()));
  }

  /** Takes work again after `interrupt`. */
  resume(): void {
    this.work = new AbortController();
  }

  async close(): Promise<void> {
    this.work.abort();
    await Promise.all([this.main, ...this.others].map((worker) => worker.close()));
  }

  private add(): Worker {
    const worker = new Worker(this.settings, () => this.work.signal, this.started[this.others.length + 1]);
    this.others.push(worker);
    return worker;
  }
}
