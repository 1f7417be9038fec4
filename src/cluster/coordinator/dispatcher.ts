import { setTimeout as sleep } from "node:timers/promises";
import type { Queue, QueueEvents } from "bullmq";
import { Failure } from "../../devices/device.js";
import { Interrupted } from "../../workers/channel.js";
import { Unfit } from "../../workers/roster.js";
import {
  type Answers,
  type CoordinatorCalls,
  queueOf,
  type Return,
  type Vacancy,
  type WorkerCalls,
} from "../protocol.js";
import { type Line, Relayed } from "../redis/line.js";
import { Pulse } from "../redis/pulse.js";
import type { Session } from "./session.js";

/** A task, and the coordinator's part in it. */
export interface Errand<Task, T> {
  /** The same task has the same id in every run. */
  readonly id: string;
  readonly task: Task;
  /** For each attempt that calls. A new one ends the one before. */
  answers(line: Line<WorkerCalls>): Answers<CoordinatorCalls>;
  /** Called once, with a value or with deaths. Only then does the job leave Redis. */
  keep(returned: Return): T;
}

interface Open<Task> {
  readonly errand: Errand<Task, unknown>;
  resolve(value: unknown): void;
  reject(error: unknown): void;
  /** While it is being added, Redis's word on it is out of date. */
  isSending: boolean;
  repeats: number;
  line?: Line;
}

/** When every place has had trouble this often in a row, waiting will not help. */
const MAX_TROUBLES = 3;
/** A job that keeps coming back waits longer each time. */
const [PAUSE_MS, LONGEST_PAUSE_MS] = [100, 1000];
/** Events only save time: `audit` finds all that they tell. */
const MAX_EVENTS = 1000;

/** One BullMQ queue, from its coordinator's side. Each errand is settled once, whatever happens to workers and to Redis. */
export class Dispatcher<Task> {
  private readonly queue: Queue<Task, Return>;
  private readonly events: QueueEvents;
  private readonly open = new Map<string, Open<Task>>();
  private readonly troubles = new Map<string, number>();
  private readonly auditor: Pulse;
  private isClosed: boolean = false;

  /** `able` gives the places that could serve it. */
  constructor(
    private readonly session: Session,
    private readonly vacancy: Vacancy,
    private readonly able: () => readonly string[],
  ) {
    const { bull, redis } = session.connection;
    const options = { connection: redis, prefix: session.prefix };
    this.queue = new bull.Queue(queueOf(vacancy), { ...options, streams: { events: { maxLen: MAX_EVENTS } } });
    // From the start of the stream, since a job may end before this connection is made. A stale event does no harm.
    this.events = new bull.QueueEvents(queueOf(vacancy), { ...options, lastEventId: "0" });
    for (const each of [this.queue, this.events] as NodeJS.EventEmitter[]) each.on("error", () => {});
    this.events.on("completed", ({ jobId }) => void this.inspect(jobId).catch((error: unknown) => this.fail(error)));
    this.auditor = new Pulse(
      () => this.audit(),
      (error) => this.fail(error),
    );
    session.advertise(vacancy);
  }

  /** What a killed coordinator left in the queue, and is still wanted. The rest is taken out, unless a worker has it. */
  async leftovers(isWanted: (task: Task) => boolean): Promise<Task[]> {
    const jobs = (await this.queue.getJobs(["completed", "active", "waiting"])).filter((job) => job);
    await Promise.all(jobs.map(({ id, data }) => isWanted(data) || this.queue.remove(id!)));
    return jobs.map(({ data }) => data).filter(isWanted);
  }

  submit<T>(errand: Errand<Task, T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.isClosed) throw new Interrupted();
      const open: Open<Task> = { errand, resolve, reject, isSending: false, repeats: 0 };
      this.open.set(errand.id, open);
      this.session.topics.set(this.topicOf(errand.id), (line) => this.serve(open, line));
      void this.send(open, false);
    });
  }

  /** Gives up every errand that is open. */
  async close(): Promise<void> {
    if (this.isClosed) return;
    this.isClosed = true;
    void this.auditor.stop();
    this.fail(new Interrupted());
    this.session.withdraw(this.vacancy);
    await this.session.connection.orGiveUp(Promise.all([this.events.close(), this.queue.close()]));
  }

  private async send(open: Open<Task>, isAgain: boolean): Promise<void> {
    const { id, task } = open.errand;
    open.isSending = true;
    try {
      if (isAgain) {
        await sleep(Math.min(PAUSE_MS * open.repeats++, LONGEST_PAUSE_MS));
        if (this.open.get(id) === open) await Promise.all([this.queue.remove(id), this.session.depot.restock()]);
      }
      // BullMQ ignores a job whose id it has.
      if (this.open.has(id)) await this.queue.add(this.vacancy.task as never, task as never, { jobId: id });
    } catch (error) {
      this.settle(open, () => open.reject(error));
    }
    open.isSending = false;
  }

  private async audit(): Promise<void> {
    await Promise.all([...this.open].map(([id, { isSending }]) => isSending || this.inspect(id)));
  }

  /** Acts on what has become of a job. */
  private async inspect(id: string): Promise<void> {
    const open = this.open.get(id);
    if (!open) return;
    const [finishedOn, returned, name] = await this.session.connection.redis.hmget(
      this.queue.toKey(id),
      ...["finishedOn", "returnvalue", "name"],
    );
    if (this.open.get(id) !== open || (name && !finishedOn)) return;
    const outcome = JSON.parse(returned ?? "null") as Return | null;
    if (outcome?.done || outcome?.deaths) {
      this.troubles.delete(outcome.place);
      this.settle(open, () => open.resolve(open.errand.keep(outcome)));
    } else if (!open.isSending) {
      if (outcome?.trouble !== undefined) this.bear(outcome, outcome.trouble);
      await this.send(open, true);
    }
  }

  private bear({ by, place }: Return, trouble: string): void {
    const { troubles, session } = this;
    troubles.set(place, (troubles.get(place) ?? 0) + 1);
    const able = this.able();
    if (able.length > 0 && able.every((id) => (troubles.get(id) ?? 0) >= MAX_TROUBLES))
      this.fail(new Unfit(`no worker can do the work. On ${by}: ${trouble}`));
    else session.tellOnce(`Trouble on ${by}, whose work is given out again: ${trouble}`);
  }

  /** An error of the coordinator's own, such as from a user's function, would be the same on any worker. */
  private serve(open: Open<Task>, line: Line): void {
    open.line?.hangUp();
    open.line = line;
    const answers = Object.entries(
      open.errand.answers(line as Line<WorkerCalls>) as Record<string, (given: unknown) => unknown>,
    );
    const guarded = answers.map(([name, answer]) => [
      name,
      async (given: unknown): Promise<unknown> => {
        try {
          return await answer(given);
        } catch (error) {
          if (![Failure, Interrupted, Relayed].some((kind) => error instanceof kind))
            this.settle(open, () => open.reject(error));
          throw error;
        }
      },
    ]);
    line.methods = Object.fromEntries(guarded);
  }

  private settle(open: Open<Task>, action: () => void): void {
    const { id } = open.errand;
    if (this.open.get(id) !== open) return;
    this.open.delete(id);
    this.session.topics.delete(this.topicOf(id));
    open.line?.hangUp();
    try {
      action();
      if (!this.isClosed) this.queue.remove(id).catch(() => {});
    } catch (error) {
      open.reject(error);
    }
  }

  private fail(error: unknown): void {
    for (const open of this.open.values()) this.settle(open, () => open.reject(error));
  }

  private topicOf(id: string): string {
    return `${queueOf(this.vacancy)}/${id}`;
  }
}
