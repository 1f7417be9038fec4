import { freemem } from "node:os";
import { type Configuration, InputError, type KernelOptions } from "../../index.js";
import type { JobOptions } from "../job.js";
import type { Method } from "./insertion-problems.js";
import { type Insertion, insertionBy } from "./operations.js";

export interface InsertionOptions {
  /** Where planes are inserted: "c" (the default), "opencl", "cuda", or ids. Each batch goes to one of them. */
  readonly devices?: readonly string[] | undefined;
  /** Default "gather". */
  readonly method?: Method | undefined;
  /**
   * "auto", the default, tunes a job that is long enough to repay it, and gives others the best that is stored. Options as
   * for any tuned kernel apply from the first batch. Unless they say otherwise, it gets 30 steps, in 3% of the time.
   */
  readonly tuning?: "auto" | KernelOptions | undefined;
  /** Run the default configuration with these changes, and tune nothing. */
  readonly configuration?: Configuration | undefined;
}

export const INSERTION_KEYS: readonly (keyof InsertionOptions)[] = ["devices", "method", "tuning", "configuration"];

const TUNING: KernelOptions = { budget: 30, overhead: 0.03 };
/** A first round of tuning takes a few seconds, and cannot be made shorter. */
const LONG_MS = 45_000;
/** The first batches wait for compilers, and the next ones give the pace. */
const [PACE_FROM, PACE_TO] = [4, 10];
/** Of the sums, while the kernel is being tuned. */
const COPIES = 8;
/** Even a frozen kernel checks a size that is new to it on copies. For more than this, a short job is better off without. */
const LARGE_BYTES = 2 ** 28;

/** Says for each batch whether its insertion is tuned. */
export class InsertionPolicy {
  readonly devices: readonly string[];
  private insertion: Insertion;
  /** What takes over if the job turns out to be long. */
  private readonly tuned: Insertion | undefined;
  private batches: number = 0;
  private start = { at: 0, done: 0 };

  constructor(
    { devices = ["c"], method = "gather", tuning = "auto", configuration, onNote }: InsertionOptions & JobOptions,
    volumeBytes: number,
    private readonly total: number,
  ) {
    if (method !== "gather" && method !== "scatter")
      throw new InputError(`the method is gather or scatter, not ${method}.`);
    if (!Array.isArray(devices) || devices.length === 0) throw new InputError('devices must be a list, such as ["c"].');
    if (tuning !== "auto" && typeof tuning !== "object")
      throw new InputError(`tuning is "auto" or options, not ${tuning}.`);
    this.devices = devices;
    const by = (options: KernelOptions, fixed?: Configuration): Insertion =>
      insertionBy(method, devices, options, fixed);
    const fits = COPIES * volumeBytes < freemem();
    if (!fits && !configuration) onNote?.("There is too little free memory to tune, so the defaults are used.");
    if (configuration || !fits) this.insertion = by({}, configuration ?? {});
    else if (tuning !== "auto") this.insertion = by({ ...TUNING, ...tuning });
    else [this.insertion, this.tuned] = [by({ frozen: true }, volumeBytes > LARGE_BYTES ? {} : undefined), by(TUNING)];
  }

  /** The devices that a pipeline needs. All but insertion runs on `c`. */
  get opened(): string[] {
    return [...new Set(["c", ...this.devices])];
  }

  /** `done` particles have gone before this batch. */
  insertionAt(done: number): Insertion {
    const [batch, at] = [this.batches++, performance.now()];
    if (batch === PACE_FROM) this.start = { at, done };
    const leftMs = ((at - this.start.at) * (this.total - done)) / (done - this.start.done);
    if (batch === PACE_TO && this.tuned && leftMs > LONG_MS) this.insertion = this.tuned;
    return this.insertion;
  }
}
