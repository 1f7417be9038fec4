import type { Job as QueuedJob, Worker } from "bullmq";
import type { DeviceInfo } from "../../devices/device.js";
import { messageOf } from "../../errors/input-error.js";
import { Interrupted } from "../../workers/channel.js";
import type { Gate } from "../../workers/gate.js";
import type { Machine } from "../../workers/machine.js";
import { Station } from "../../workers/station.js";
import {
  type CoordinatorCalls,
  placeOf,
  prefixOf,
  queueOf,
  type Return,
  type Tasks,
  type Vacancy,
} from "../protocol.js";
import { type Connection, Lost } from "../redis/connection.js";
import type { Switchboard } from "../redis/switchboard.js";
import { Attendant } from "./attendant.js";
import type { Dock } from "./dock.js";
import { DUTIES } from "./duties.js";

/** What all of a worker's shifts share. */
export interface Premises {
  readonly id: string;
  readonly name: string;
  readonly home: string;
  readonly connection: Connection;
  readonly switchboard: Switchboard;
  readonly machine: Machine;
  /** A task that a worker has died with passes it alone, so that another death can be put down to it. */
  readonly company: Gate;
}

/** A vacancy, and what a worker has for it. */
export interface Post {
  readonly session: string;
  readonly vacancy: Vacancy;
  /** One, but for a share. */
  readonly devices: readonly DeviceInfo[];
  readonly lanes: number;
}

/** A dead worker's job is given out again once its lock has run out and a check has seen that. */
const QUEUE_TIMES = {
  lockDuration: 5000,
  lockRenewTime: 1000,
  stalledInterval: 1000,
  runRetryDelay: 250,
  drainDelay: 1,
};
/** A share runs in this process, and may keep it from renewing a lock. Its death shows sooner by its line. */
const SHARE_LOCK_MS = 120_000;
/** A candidate is short, so deaths with it in hand are hardly chance. The others last long enough to meet many. */
const MAX_DEATHS: Readonly<Record<keyof Tasks, number>> = { evaluate: 4, lend: 12, share: 12 };

/** A worker's device at work on one queue. */
export class Shift {
  /** How many tasks it has finished. */
  done: number = 0;
  private readonly taker: Worker<never, Return>;
  private readonly station: Station;
  private readonly attendants = new Set<Attendant>();
  private ending: Promise<void> | undefined;

  /** `onTrouble` is called for an error that is the worker's own. It takes no more work after one. */
  constructor(
    private readonly premises: Premises,
    private readonly post: Post,
    private readonly dock: Dock,
    private readonly onTrouble: (message: string) => void,
  ) {
    const { connection, home, machine } = premises;
    const { session, vacancy, devices, lanes } = post;
    this.station = new Station({ home, machine, device: devices[0]!, lanes });
    this.taker = new connection.bull.Worker<never, Return>(queueOf(vacancy), (job) => this.take(job), {
      ...{ connection: connection.redis, prefix: prefixOf(session), concurrency: lanes, ...QUEUE_TIMES },
      ...(vacancy.task === "share" && { lockDuration: SHARE_LOCK_MS }),
      // BullMQ would also count the stalls of jobs that were only waiting beside the culprit.
      maxStalledCount: Number.MAX_SAFE_INTEGER,
    });
    // A job that is lost with its lock or with Redis is the coordinator's to find.
    this.taker.on("error", () => {});
  }

  /** Gives back the work in hand. */
  end(): Promise<void> {
    this.ending ??= (async () => {
      const closed = this.taker.close();
      for (const attendant of this.attendants) attendant.hangUp();
      await this.station.interrupt();
      await this.premises.connection.orGiveUp(closed);
    })();
    return this.ending;
  }

  private async take(job: QueuedJob<never>): Promise<Return> {
    const { premises, post, dock } = this;
    const { task } = post.vacancy;
    const { home, machine, company, switchboard } = premises;
    const device = task === "share" ? undefined : post.devices[0];
    const from = { place: placeOf(premises.id, device), by: placeOf(premises.name, device) };
    // A job's progress counts the attempts that began. Any that ended would have taken it out of the queue.
    const deaths = Number(job.progress) || 0;
    if (deaths >= MAX_DEATHS[task]) return { ...from, deaths };
    const topic = `${queueOf(post.vacancy)}/${job.id}`;
    const attendant = new Attendant(dock, () => {
      this.requireOpen();
      return switchboard.dial<CoordinatorCalls>(prefixOf(post.session), topic, dock.depot);
    });
    const station = (): Station => {
      this.requireOpen();
      return this.station;
    };
    const begin = async (): Promise<void> => {
      this.requireOpen();
      await job.updateProgress(deaths + 1).catch(() => Promise.reject(new Lost()));
    };
    const duty = { attendant, by: from.by, devices: post.devices, home, machine, station, begin };
    this.attendants.add(attendant);
    try {
      const value = await company[deaths > 0 ? "alone" : "together"](() => DUTIES[task](job.data, duty));
      this.done++;
      return { ...from, done: { value } };
    } catch (error) {
      if (error instanceof Interrupted || this.ending) return from;
      const trouble = dock.homeward(messageOf(error));
      this.onTrouble(trouble);
      return { ...from, trouble };
    } finally {
      attendant.hangUp();
      this.attendants.delete(attendant);
    }
  }

  private requireOpen(): void {
    if (this.ending) throw new Interrupted();
  }
}
