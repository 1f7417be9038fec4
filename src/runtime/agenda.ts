import { InputError } from "../errors/input-error.js";

const DONE: Promise<void> = Promise.resolve();
/** A loop of awaited calls never lets the event loop turn, and a compiler's answer arrives only through that. */
const MAX_UNPAUSED_MS = 8;
const TURNS = 4;

/** Orders the work on one device: the application's calls one after another, and one errand at a time beside them. */
export class Agenda {
  /** Tuning that is going on in the background. While there is any, timings are not to be trusted. */
  errand: Promise<void> | undefined;
  closed: boolean = false;
  private last: Promise<unknown> | undefined;
  private pausedAt: number = 0;

  constructor(private readonly pause: () => Promise<void>) {}

  get isBusy(): boolean {
    return this.last !== undefined;
  }

  /** Runs `action` at once if nothing is ahead of it. One that does not wait then costs no promise of its own. */
  inTurn<T>(action: () => T | Promise<T>): Promise<T> {
    let outcome: T | Promise<T>;
    try {
      this.requireOpen();
      outcome = this.last ? this.last.then(action) : action();
    } catch (error) {
      return Promise.reject(error);
    }
    if (this.errand && performance.now() - this.pausedAt > MAX_UNPAUSED_MS) outcome = this.paused(outcome);
    if (!(outcome instanceof Promise)) return outcome === undefined ? (DONE as Promise<T>) : Promise.resolve(outcome);
    const clear = (): void => {
      if (this.last === last) this.last = undefined;
    };
    const last = outcome.then(clear, clear);
    this.last = last;
    return outcome;
  }

  requireOpen(): void {
    if (this.closed) throw new InputError("the tuner is closed.");
  }

  /** `work` must not reject. */
  runErrand(work: () => Promise<void>): void {
    this.errand = work().finally(() => {
      this.errand = undefined;
    });
  }

  async quiet(): Promise<void> {
    while (this.errand) await this.errand;
  }

  private async paused<T>(outcome: T | Promise<T>): Promise<T> {
    const value = await outcome;
    // Starting a compiler and hearing its answer take several turns, which would otherwise wait for as many calls.
    for (let turn = 0; turn < TURNS; turn++) await this.pause();
    this.pausedAt = performance.now();
    return value;
  }
}
