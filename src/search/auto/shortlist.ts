import { keyOf, type Point } from "../../space/parameter.js";
import type { Model } from "./model.js";
import type { Probe } from "./process.js";

interface Entry {
  readonly point: Point;
  probe: Probe;
  worth: number;
}

const SIZE = 200;

/**
 * The most promising untried points met so far. Keeping them from one choice to the next is what makes choosing
 * cheap: a kept point costs one more step of its probe, and a new one as many steps as there are observations.
 */
export class Shortlist {
  private readonly entries = new Map<string, Entry>();
  private worthOf: ((probe: Probe) => number) | undefined;
  private lead: Entry | undefined;

  constructor(
    private readonly model: Model,
    private readonly isTried: (key: string) => boolean,
  ) {}

  get best(): Point | undefined {
    return this.lead?.point;
  }

  /** Rates every point afresh, and forgets the poorest. Later offers are rated in the same way. */
  rate(worthOf: (probe: Probe) => number): void {
    this.worthOf = worthOf;
    this.lead = undefined;
    for (const entry of this.entries.values()) this.judge(entry);
    if (this.entries.size < 1.25 * SIZE) return;
    const order = [...this.entries].sort(([, a], [, b]) => b.worth - a.worth);
    for (const [key] of order.slice(SIZE)) this.entries.delete(key);
  }

  offer(points: Iterable<Point>): void {
    const { entries, model } = this;
    for (const point of points) {
      const key = keyOf(point);
      if (entries.has(key) || this.isTried(key)) continue;
      const entry = { point, probe: model.probe(model.rowOf(point)), worth: 0 };
      entries.set(key, entry);
      this.judge(entry);
    }
  }

  remove(key: string): void {
    this.entries.delete(key);
  }

  /** Must follow each refit of the model. */
  renew(): void {
    for (const entry of this.entries.values()) entry.probe = this.model.probe(entry.probe.row);
  }

  private judge(entry: Entry): void {
    if (!this.worthOf) return;
    entry.worth = this.worthOf(entry.probe);
    if (!this.lead || entry.worth > this.lead.worth) this.lead = entry;
  }
}
