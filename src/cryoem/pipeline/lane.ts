import type { Choice } from "../../index.js";
import type { Described, Runner, Station, Strategy } from "./operation.js";

/** What a device has done of one operation on one description of data. */
export interface Activity {
  readonly operation: string;
  readonly strategy: string;
  readonly device: string;
  readonly tasks: number;
  readonly totalMs: number;
  /** Of a kernel with parameters. */
  readonly choice: Choice | undefined;
}

/** A task's time is foretold by the least of so many, since some include compiling or tuning. */
const REMEMBERED = 3;

/** A device's queue. */
export class Lane {
  /** Ends when all that has been given to it has. It never rejects. */
  queue: Promise<unknown> = Promise.resolve();
  /** When that is expected. */
  freeAt: number = 0;
  backlogMs: number = 0;

  constructor(readonly station: Station) {}
}

/** A strategy on a device, for one description of data. */
export class Offer {
  /** Tasks that it has been given, done or not. */
  given: number = 0;
  private runner: Runner | undefined;
  private readonly timesMs: number[] = [];
  private tasks: number = 0;
  private totalMs: number = 0;

  constructor(
    readonly lane: Lane,
    private readonly operation: string,
    private readonly strategy: Strategy,
    private readonly data: Described,
  ) {}

  get expectedMs(): number {
    return this.timesMs.length === 0 ? 0 : Math.min(...this.timesMs);
  }

  /** When one more task would be done. One that has not been timed twice gets a task to find out, but one at a time. */
  finishAt(now: number): number {
    if (this.tasks < 2) return this.given === this.tasks ? -Infinity : Infinity;
    return Math.max(now, this.lane.freeAt) + this.expectedMs;
  }

  get isTuning(): boolean {
    return !this.runner || (this.runner.isTuning?.() ?? false);
  }

  get activity(): Activity {
    const { operation, strategy, lane, tasks, totalMs, runner } = this;
    const device = lane.station.tuner.device.id;
    return { operation, strategy: strategy.name, device, tasks, totalMs, choice: runner?.choice?.() };
  }

  async run(...values: Parameters<Runner["run"]>): Promise<void> {
    const started = performance.now();
    this.runner ??= await this.strategy.prepare(this.lane.station, this.data);
    await this.runner.run(...values);
    const timeMs = performance.now() - started;
    if (this.timesMs.push(timeMs) > REMEMBERED) this.timesMs.shift();
    this.tasks++;
    this.totalMs += timeMs;
  }
}
