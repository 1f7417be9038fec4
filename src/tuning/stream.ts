import { setImmediate } from "node:timers/promises";
import type { Goal } from "../problem/goal.js";
import type { Point } from "../space/parameter.js";
import { Interrupted } from "../workers/channel.js";
import type { Crew, Runner } from "../workers/crew.js";
import type { Report } from "../workers/measurement.js";
import type { Course } from "./course.js";
import type { Ledger, Trial } from "./ledger.js";
import type { Setup } from "./setup.js";
import { Orders, type Shares, type Venue } from "./venue.js";

/** Cores to compile on are no reason to ask more than this share of the budget without knowing the answers. */
const MAX_BLIND_SHARE = 0.08;
/** How soon a device that has joined gets work, if no result comes meanwhile. */
const LOOK_MS = 200;

/** Identical devices that share a search. Each gets a new candidate as soon as it has room, so none waits for another. */
export class Stream implements Venue {
  private readonly measured = new Map<string, number>();
  private final: string | undefined;
  private isClosed: boolean = false;

  constructor(
    private readonly setup: Setup,
    private readonly goal: Goal,
    private readonly crew: Crew,
  ) {}

  get shares(): Shares {
    return { measured: Object.fromEntries([...this.measured].sort()), final: this.final };
  }

  parallelFor(budget: number): number {
    const { devices, lanes } = this.crew;
    return Math.max(1, devices, Math.min(lanes, Math.ceil(MAX_BLIND_SHARE * budget)));
  }

  async leftovers(): Promise<Point[]> {
    const configurations = await this.crew.leftovers(this.setup.fingerprint);
    return configurations.map((each) => this.setup.space.pointOf(each)).filter((point) => point !== undefined);
  }

  async *trials(course: Course, ledger: Ledger): AsyncGenerator<Trial> {
    const { crew, measured } = this;
    const orders = new Orders(this.setup, this.goal);
    const arrived: (Trial & { readonly point: Point })[] = [];
    const running = new Set<Promise<void>>();
    const errors: unknown[] = [];
    let wake = (): void => {};
    const start = (point: Point): void => {
      const candidate = this.setup.candidateAt(point);
      const stored = ledger.recall(candidate);
      if (stored) return void arrived.push({ point, candidate, result: stored });
      const keep = ({ outcome, details }: Report, by: string): void => {
        // Another run on this store may have been quicker.
        const result = ledger.recall(candidate) ?? ledger.record(candidate, outcome, details);
        if (!result.reused) measured.set(by, (measured.get(by) ?? 0) + 1);
        arrived.push({ point, candidate, result });
      };
      const evaluation: Promise<void> = crew
        .evaluate(orders.orderOf(candidate, point, course), keep)
        .catch((error: unknown) => void errors.push(error))
        .finally(() => {
          running.delete(evaluation);
          wake();
        });
      running.add(evaluation);
    };
    function* told(): Generator<Trial> {
      for (const { point, candidate, result } of arrived.splice(0)) {
        orders.hear(result);
        course.take(point, result);
        yield { candidate, result };
      }
    }
    const looking = setInterval(() => wake(), LOOK_MS);
    try {
      while (!course.isOver && errors.length === 0) {
        for (const point of course.next(Math.max(1, crew.lanes) - running.size)) start(point);
        // Stored results come without any waiting, which would keep Ctrl-C from being heard.
        if (arrived.length > 0 || running.size === 0) await setImmediate();
        else await new Promise<void>((resolve) => (wake = resolve));
        yield* told();
      }
    } finally {
      clearInterval(looking);
      await crew.interrupt();
      await Promise.all(running);
    }
    yield* told();
    const fault = errors.find((error) => !(error instanceof Interrupted && course.isOver));
    if (fault) throw fault;
  }

  interrupt(): Promise<void> {
    return this.crew.interrupt();
  }

  async lend<T>(use: (runner: Runner) => Promise<T>): Promise<T> {
    if (this.isClosed) throw new Interrupted();
    return this.crew.lend(this.setup.worker.timeoutMs, async (runner, by) => {
      const outcome = await use(runner);
      this.final = by;
      return outcome;
    });
  }

  close(): Promise<void> {
    this.isClosed = true;
    return this.crew.interrupt();
  }
}
