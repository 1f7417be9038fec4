import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../errors/input-error.js";
import { digestOf } from "../../files/digest.js";
import {
  claimOf,
  clearAbandoned,
  clearSession,
  LIFE_SECONDS,
  listenersOn,
  NEWS,
  OWN_ROOT,
  type Presence,
  prefixOf,
  RELEASE,
  sessionsIn,
  type Vacancy,
  workersIn,
} from "../protocol.js";
import { Connection, type Tell } from "../redis/connection.js";
import { Depot } from "../redis/depot.js";
import type { Line } from "../redis/line.js";
import { BEAT_MS, Pulse } from "../redis/pulse.js";
import { Switchboard } from "../redis/switchboard.js";

/** How long workers get to let go of a session's keys, before those are cleared. */
const [PARTING_MS, PARTING_LOOK_MS] = [3000, 20];

/** A worker that dies does not take itself off the board. */
const FORGOTTEN_SECONDS = 60;
const SILENT_BEATS = 10;

/** One coordinator's place in Redis: its notice, its data, and its view of the workers. */
export class Session {
  readonly prefix: string;
  readonly depot: Depot;
  /** Those that are alive and of this release, by their ids. */
  workers: ReadonlyMap<string, Presence> = new Map();
  /** What serves a line that a worker opens, by its topic. */
  readonly topics = new Map<string, (line: Line) => void>();
  private readonly switchboard: Switchboard;
  private readonly vacancies = new Set<Vacancy>();
  private readonly told = new Set<string>();
  private readonly watch: Pulse;
  private readonly heart: Pulse;
  private readonly pings: NodeJS.Timeout;
  private unansweredBeats: number = 0;
  private isPosted: boolean = false;

  private constructor(
    readonly connection: Connection,
    private readonly id: string,
    readonly tell: Tell,
  ) {
    this.prefix = prefixOf(id);
    this.depot = new Depot(connection, this.prefix);
    this.switchboard = new Switchboard(connection, this.prefix);
    const complain = (error: unknown): void =>
      this.tellOnce(`Redis refuses a command: ${messageOf(error).replace(/ script: .*/, "")}`);
    this.watch = new Pulse(() => this.look(), complain);
    this.heart = new Pulse(() => this.post(), complain);
    this.pings = setInterval(() => {
      this.switchboard.beat();
      if (++this.unansweredBeats === SILENT_BEATS && connection.isUp) tell("Redis does not answer. Waiting for it.");
    }, BEAT_MS);
    connection.on("lost", () => {
      this.workers = new Map();
    });
  }

  /** A coordinator with the same `purpose` on this host takes over what a killed one left. */
  static async open(url: string, purpose: unknown, tell: Tell = () => {}): Promise<Session> {
    const connection = await Connection.open(url, tell);
    let session: Session | undefined;
    try {
      session = new Session(connection, await freeId(connection, purpose), tell);
      await session.start();
      return session;
    } catch (error) {
      await session?.close();
      connection.close();
      throw new Error(`cannot use Redis at ${connection.address.shown}: ${messageOf(error)}`);
    }
  }

  advertise(vacancy: Vacancy): void {
    this.vacancies.add(vacancy);
    this.isPosted = true;
    this.announce();
  }

  /** Workers then give up what they have of it in hand. */
  withdraw(vacancy: Vacancy): void {
    this.vacancies.delete(vacancy);
    this.announce();
  }

  tellOnce(note: string): void {
    if (!this.told.has(note)) this.tell(note);
    this.told.add(note);
  }

  /** Leaves nothing in Redis, if that is there to be cleared. */
  async close(): Promise<void> {
    const { connection } = this;
    clearInterval(this.pings);
    this.switchboard.hangUp();
    const cleared = Promise.all([this.watch.stop(), this.heart.stop()]).then(() => this.clear());
    if (!(await connection.orGiveUp(cleared)) && this.isPosted)
      this.tell("This run's data could not be cleared from Redis.");
    connection.close();
  }

  private async start(): Promise<void> {
    const { connection, depot, topics } = this;
    await connection.listen([this.prefix, NEWS.workers], (channel, message) => {
      if (channel === NEWS.workers) return void this.watch.beat();
      this.switchboard.hear(message, (topic) => (topics.has(topic) ? { depot, serve: topics.get(topic)! } : undefined));
    });
    await clearAbandoned(connection.redis);
    await this.look();
  }

  private announce(): void {
    void this.heart.beat().then(() => this.connection.redis.publish(NEWS.sessions, "").catch(() => {}));
  }

  private async post(): Promise<void> {
    const notice = { release: RELEASE, root: OWN_ROOT, vacancies: [...this.vacancies] };
    if (this.isPosted) await sessionsIn(this.connection.redis).post(this.id, notice);
  }

  private async look(): Promise<void> {
    const alive = await this.living();
    this.unansweredBeats = 0;
    for (const [, { name, release }] of alive)
      if (release !== RELEASE)
        this.tellOnce(`Worker ${name} is left out: it runs kernelsmith ${release}, not ${RELEASE}.`);
    this.workers = new Map(alive.filter(([, { release }]) => release === RELEASE));
  }

  private async living(): Promise<[string, Presence][]> {
    const board = workersIn(this.connection.redis);
    const entries = await board.read();
    for (const { id, ageSeconds } of entries) if (ageSeconds > FORGOTTEN_SECONDS) await board.remove(id);
    return entries.filter(({ ageSeconds }) => ageSeconds <= LIFE_SECONDS.worker).map(({ id, value }) => [id, value]);
  }

  private async clear(): Promise<void> {
    const { redis } = this.connection;
    const board = sessionsIn(redis);
    // Killed from here on, it must still leave an entry by which its keys are found. A full Redis refuses that.
    await board.post(this.id, { release: "", root: "", vacancies: [] }).catch(() => board.remove(this.id));
    await redis.publish(NEWS.sessions, "");
    const isServed = async (): Promise<boolean> =>
      (await this.living()).some(([, { serving }]) => serving.includes(this.id));
    for (const ends = performance.now() + PARTING_MS; performance.now() < ends && (await isServed()); )
      await sleep(PARTING_LOOK_MS);
    await clearSession(redis, this.id);
  }
}

async function freeId(connection: Connection, purpose: unknown): Promise<string> {
  const id = digestOf([hostname(), connection.address.options.db, RELEASE, purpose]).slice(0, 16);
  // Listening comes first, so that of two who start together at most one finds itself alone.
  const stop = await connection.listen([claimOf(id)], () => {});
  if ((await listenersOn(connection.redis, claimOf(id))) <= 1) return id;
  stop();
  return freeId(connection, Math.random());
}
