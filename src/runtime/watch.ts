import { median } from "../problem/statistics.js";
import type { Rules } from "./options.js";

/** Calls are averaged over spells. The first few give the usual time, and a slowdown must fill this many in a row. */
const FIRST_SPELLS = 5;
const SLOW_SPELLS = 8;

/** Notices when a tuned kernel has slowed lastingly. */
export class Watch {
  private readonly first: number[] = [];
  private slow: number = 0;
  private sumMs: number = 0;
  private calls: number = 0;
  private ends: number = 0;

  /** `tickMs` is the resolution of the device's clock. */
  constructor(
    private readonly rule: Rules["retune"],
    private readonly tickMs: number = 0,
  ) {}

  /** Where timing a call means waiting for it, one in each spell is enough. */
  get isDue(): boolean {
    return performance.now() >= this.ends;
  }

  /** Takes the time of a call, and says whether to tune again. */
  take(timeMs: number): boolean {
    const { rule, first } = this;
    this.sumMs += timeMs;
    this.calls++;
    if (!this.isDue) return false;
    const meanMs = this.sumMs / this.calls;
    [this.sumMs, this.calls, this.ends] = [0, 0, performance.now() + (rule?.lastingMs ?? Infinity) / SLOW_SPELLS];
    if (first.length < FIRST_SPELLS) first.push(meanMs);
    else this.slow = meanMs > rule!.slowdown * median(first) + 2 * this.tickMs ? this.slow + 1 : 0;
    return this.slow >= SLOW_SPELLS;
  }
}
