import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import type { Goal } from "../problem/goal.js";
import type { Point } from "../space/parameter.js";
import type { Channel } from "../workers/channel.js";
import type { Runner } from "../workers/crew.js";
import { MAX_JOBS_KEPT } from "../workers/kernel-cache.js";
import { Stopwatch } from "../workers/measurement.js";
import { Pool } from "../workers/pool.js";
import type { Course } from "./course.js";
import type { Ledger, Trial } from "./ledger.js";
import { Preparer, type States } from "./preparer.js";
import type { Setup } from "./setup.js";
import { Orders, type Venue } from "./venue.js";

/**
 * One device of this machine. A round's size and order do not depend on how long anything took, so a run that resumes
 * asks the same questions again, and finds their answers in the journal.
 *
 * A round has two alternating phases. First every core compiles and checks, since neither needs a quiet machine. Then
 * all that stops, and the candidates are timed one by one.
 */
export class Rounds implements Venue {
  private readonly pool: Pool;
  private isClosed: boolean = false;

  /** `channels` are processes that are already running. */
  constructor(
    private readonly setup: Setup,
    private readonly goal: Goal,
    channels: readonly Channel[],
  ) {
    this.pool = new Pool(setup.worker, channels);
  }

  parallelFor(): number {
    return availableParallelism();
  }

  async leftovers(): Promise<Point[]> {
    return [];
  }

  async *trials(course: Course, ledger: Ledger): AsyncGenerator<Trial> {
    const { workload, worker, candidateAt } = this.setup;
    const preparer = new Preparer(this.pool.lanes(workload.bytes), workload, ledger, worker.device);
    const [orders, stopwatch] = [new Orders(this.setup, this.goal), new Stopwatch(worker.device)];
    const cores = availableParallelism();
    for (let size = cores; !course.isOver; size = Math.min(4 * size, Math.max(cores, MAX_JOBS_KEPT))) {
      const points = course.next(size);
      const candidates = points.map(candidateAt);
      const states: States = new Map();
      for (const [index, candidate] of candidates.entries()) {
        const stored = states.has(candidate) ? undefined : ledger.recall(candidate);
        if (stored) states.set(candidate, stored);
        while (!states.has(candidate)) await preparer.prepare(candidates.slice(index), states);
        let result = states.get(candidate)!;
        if ("runner" in result) {
          const { outcome, details } = await stopwatch.measure(
            orders.orderOf(candidate, points[index]!, course),
            result,
          );
          result = ledger.record(candidate, outcome, details);
        }
        orders.hear(result);
        course.take(points[index]!, result);
        yield { candidate, result };
        if (course.isOver) return;
      }
      // Stored results come without any waiting, which would keep Ctrl-C from being heard.
      await setImmediate();
    }
  }

  interrupt(): Promise<void> {
    return this.pool.interrupt();
  }

  async lend<T>(use: (runner: Runner) => Promise<T>): Promise<T> {
    if (!this.isClosed) this.pool.resume();
    await this.pool.main.renew();
    return use(this.pool.main);
  }

  close(): Promise<void> {
    this.isClosed = true;
    return this.pool.close();
  }
}
