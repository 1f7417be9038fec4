import { messageOf } from "../../errors/input-error.js";
import { counted } from "../../problem/figures.js";
import { kindOf } from "../../workers/crew.js";
import { devicesNamed } from "../../workers/naming.js";
import {
  claimOf,
  clearAbandoned,
  clearIfEnded,
  LIFE_SECONDS,
  listenersOn,
  NEWS,
  type Notice,
  type Presence,
  prefixOf,
  queueOf,
  RELEASE,
  sessionsIn,
  workersIn,
} from "../protocol.js";
import type { Tell } from "../redis/connection.js";
import { Depot } from "../redis/depot.js";
import { BEAT_MS, Pulse } from "../redis/pulse.js";
import { Dock } from "./dock.js";
import { type Post, type Premises, Shift } from "./shift.js";

/** A worker's dealings with one session. */
interface Visit {
  readonly dock: Dock;
  /** By queue and device, until they have ended. */
  readonly shifts: Map<string, Shift>;
  done: number;
  /** By device. One in trouble fails quickly, and would take all the work from those that are well. */
  readonly rests: Map<string, { readonly ms: number; readonly until: number }>;
}

const [FIRST_REST_MS, LONGEST_REST_MS] = [500, 60_000];

/** Keeps a worker on the board, and starts and ends its shifts as sessions come and go. */
export class Foreman {
  private readonly visits = new Map<string, Visit>();
  private readonly pulse: Pulse;
  private readonly pings: NodeJS.Timeout;
  /** Counted, and not timed, so that a share which blocks the process does not make it seem idle. */
  private idleBeats: number = 0;
  private complaint: string | undefined;
  private isClosing: boolean = false;

  constructor(
    private readonly premises: Premises,
    private readonly devices: Presence["devices"],
    private readonly tell: Tell,
  ) {
    this.pulse = new Pulse(
      () => this.review(),
      (error) => this.complain(messageOf(error)),
    );
    this.pings = setInterval(() => {
      premises.switchboard.beat();
      this.idleBeats++;
    }, BEAT_MS);
  }

  /** How long it is since it last saw a coordinator. */
  get idleMs(): number {
    return Math.max(0, this.idleBeats - 1) * BEAT_MS;
  }

  async start(): Promise<void> {
    const { connection, switchboard } = this.premises;
    await connection.listen([switchboard.address, NEWS.sessions], (channel, message) =>
      channel === NEWS.sessions ? void this.pulse.beat() : switchboard.hear(message),
    );
    await clearAbandoned(connection.redis);
    await this.review();
    await connection.redis.publish(NEWS.workers, "");
  }

  async close(): Promise<void> {
    const { connection, id } = this.premises;
    this.isClosing = true;
    clearInterval(this.pings);
    const stopped = this.pulse.stop();
    await Promise.all(
      [...this.visits.values()].flatMap(({ shifts }) => [...shifts.values()].map((shift) => shift.end())),
    );
    for (const { dock } of this.visits.values()) dock.close();
    const leave = async (): Promise<void> => {
      await stopped;
      await workersIn(connection.redis).remove(id);
      await connection.redis.publish(NEWS.workers, "");
    };
    await connection.orGiveUp(leave());
  }

  private async review(): Promise<void> {
    const { connection, id, name } = this.premises;
    const notices = await this.notices();
    // Every coordinator listens for workers, from before it has work for them.
    if ((await listenersOn(connection.redis, NEWS.workers)) > 0) this.idleBeats = 0;
    if (this.isClosing) return;
    for (const session of new Set([...notices.keys(), ...this.visits.keys()]))
      this.attend(session, notices.get(session));
    const serving = [...this.visits].flatMap(([session, { shifts }]) => (shifts.size > 0 ? [session] : []));
    await workersIn(connection.redis).post(id, { name, release: RELEASE, devices: this.devices, serving });
  }

  private async notices(): Promise<Map<string, Notice>> {
    const { redis } = this.premises.connection;
    const notices = new Map<string, Notice>();
    for (const { id, ageSeconds, value } of await sessionsIn(redis).read()) {
      if (value.release !== RELEASE) continue;
      if (ageSeconds <= LIFE_SECONDS.session || (await listenersOn(redis, claimOf(id))) > 0) notices.set(id, value);
    }
    return notices;
  }

  private attend(session: string, notice: Notice | undefined): void {
    const posts = new Map(
      this.postsIn(session, notice).map((post) => [`${queueOf(post.vacancy)} ${post.devices[0]!.id}`, post]),
    );
    const visit = this.visits.get(session) ?? (posts.size > 0 ? this.visit(session, notice!) : undefined);
    if (!visit) return;
    for (const key of visit.shifts.keys()) if (!posts.has(key)) this.end(visit, key);
    for (const [key, post] of posts) {
      const { id } = post.devices[0]!;
      if (visit.shifts.has(key) || performance.now() < (visit.rests.get(id)?.until ?? 0)) continue;
      const rest = (trouble: string): void => {
        this.complain(trouble);
        const lastMs = visit.shifts.get(key)!.done > 0 ? 0 : (visit.rests.get(id)?.ms ?? 0);
        const ms = Math.min(LONGEST_REST_MS, Math.max(FIRST_REST_MS, 2 * lastMs));
        visit.rests.set(id, { ms, until: performance.now() + ms });
        this.end(visit, key);
      };
      visit.shifts.set(key, new Shift(this.premises, post, visit.dock, rest));
    }
    if (notice || visit.shifts.size > 0) return;
    this.visits.delete(session);
    visit.dock.close();
    this.tell(`Left session ${session}, after ${counted(visit.done, "task")}.`);
    clearIfEnded(this.premises.connection.redis, session).catch(() => {});
  }

  private visit(session: string, { root }: Notice): Visit {
    const { connection, home } = this.premises;
    const dock = new Dock(new Depot(connection, prefixOf(session)), home, root);
    this.visits.set(session, { dock, shifts: new Map(), done: 0, rests: new Map() });
    this.tell(`Joined session ${session}.`);
    return this.visits.get(session)!;
  }

  private postsIn(session: string, notice: Notice | undefined): Post[] {
    const all = this.devices.map(({ info }) => info);
    return (notice?.vacancies ?? []).flatMap((vacancy): Post[] => {
      if (vacancy.task === "share") {
        const devices = [...new Set(vacancy.devices.flatMap((name) => devicesNamed(name, all)))];
        return devices.length > 0 ? [{ session, vacancy, devices, lanes: 1 }] : [];
      }
      return this.devices
        .filter(({ info }) => kindOf(info) === vacancy.kind)
        .map(({ info, lanes }) => ({ session, vacancy, devices: [info], lanes: vacancy.task === "lend" ? 1 : lanes }));
    });
  }

  private end(visit: Visit, key: string): void {
    const shift = visit.shifts.get(key)!;
    void shift.end().then(() => {
      if (visit.shifts.get(key) !== shift) return;
      visit.shifts.delete(key);
      visit.done += shift.done;
      void this.pulse.beat();
    });
  }

  private complain(trouble: string): void {
    if (trouble !== this.complaint && !this.isClosing) this.tell(`Trouble: ${trouble}`);
    this.complaint = trouble;
  }
}
