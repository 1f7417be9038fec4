// All that coordinators and workers leave for each other in Redis. docs/cluster.md gives the whole picture.
import { createRequire } from "node:module";
import type { Redis } from "ioredis";
import type { DeviceInfo, Program } from "../devices/device.js";
import type { Job } from "../devices/job.js";
import type { Performance, Step } from "../devices/steps.js";
import type { FiledOrder } from "../workers/crew.js";
import type { Shipment } from "../workers/protocol.js";
import type { Checked } from "../workers/worker.js";
import type { Workload } from "../workers/workload.js";
import { Board } from "./redis/board.js";

/** Kernels include our headers and use our converters, so both ends must be the same release. */
export const RELEASE: string = (createRequire(import.meta.url)("../../package.json") as { version: string }).version;
/** Where this release's modules are. Each end has its own. */
export const OWN_ROOT: string = new URL("..", import.meta.url).href;

/** Channels that tell of a change to a board. */
export const NEWS = { workers: "kernelsmith:news-of-workers", sessions: "kernelsmith:news-of-sessions" } as const;

/** An entry that has not been posted for this long is a dead process's, or a very busy one's. */
export const LIFE_SECONDS = { worker: 8, session: 30 } as const;
/** A killed coordinator's data waits this long to be resumed. */
const ABANDONED_SECONDS = 86_400;

export interface Presence {
  /** Its host and process. */
  readonly name: string;
  readonly release: string;
  readonly devices: readonly { readonly info: DeviceInfo; readonly lanes: number }[];
  /** The sessions whose keys it may still write to. */
  readonly serving: readonly string[];
}

/** A queue that wants workers. */
export type Vacancy =
  | { readonly task: "evaluate" | "lend"; readonly kind: string }
  | { readonly task: "share"; readonly devices: readonly string[] };

/** A coordinator's entry. */
export interface Notice {
  readonly release: string;
  readonly root: string;
  readonly vacancies: readonly Vacancy[];
}

/** Files by their paths on the coordinator. As JSON, it is itself sent by its digest. */
export type Tree = readonly (readonly [path: string, contents: Shipment])[];

export interface ShippedJob extends Pick<Job, "key" | "grid" | "args"> {
  readonly programs: readonly (Omit<Program, "source"> & { readonly key: string; readonly source: Shipment })[];
  readonly tree: Shipment;
  readonly isConducted: boolean;
}

/** A job on its buffers. */
export interface Consignment {
  readonly job: ShippedJob;
  readonly workload: Pick<Workload, "plans" | "bytes"> & { readonly isJudged: boolean };
}

export interface Tasks {
  evaluate: Consignment &
    Pick<FiledOrder, "fingerprint" | "configuration" | "timeoutMs" | "measuresPower"> & {
      readonly bestMs: number | null;
      readonly profiles: boolean;
    };
  lend: { readonly timeoutMs: number };
  /** `module` is a URL on the coordinator. */
  share: { readonly module: string; readonly tree: Shipment };
}

/** What a job returns. With only its places, it is to be done again. */
export interface Return {
  /** Places, by the worker's name and by its id. */
  readonly by: string;
  readonly place: string;
  readonly done?: { readonly value: unknown };
  /** Something is wrong with the worker. */
  readonly trouble?: string;
  /** So many workers died with it in hand that it was not begun again. */
  readonly deaths?: number;
}

/** What a worker may ask of the coordinator, where the user's functions are. Jobs go by their keys. */
export interface CoordinatorCalls {
  conduct(key: string): number;
  judge(key: string): number | undefined;
  wantsCounters(timeMs: number): boolean;
  /** A device is lent until this returns. */
  use(by: string): void;
  /** These four are a share of `spread`. */
  begin(by: string): { readonly setting: unknown; readonly workers: number };
  next(_: null): { readonly piece: unknown } | undefined;
  deliver(_: null): void;
  refuse(message: string): void;
}

/** What the coordinator may ask meanwhile. */
export interface WorkerCalls {
  perform(steps: readonly Step[]): Performance;
  read(name: string): Uint8Array;
  check(given: Consignment): Checked | undefined;
  time(given: Consignment & { readonly count: number }): number[];
  outputs(given: Consignment & { readonly names: readonly string[] }): Record<string, Uint8Array>;
  result(_: null): unknown;
}

/** One end's functions for some of the calls. */
export type Answers<Calls> = {
  readonly [Name in keyof Calls]?: Calls[Name] extends (argument: infer A) => infer R
    ? (argument: A) => R | Promise<R>
    : never;
};

export function workersIn(redis: Redis): Board<Presence> {
  return new Board(redis, "kernelsmith:workers", 2 * LIFE_SECONDS.worker);
}

export function sessionsIn(redis: Redis): Board<Notice> {
  return new Board(redis, "kernelsmith:sessions");
}

/** Begins all of a session's keys, and is its coordinator's channel. */
export function prefixOf(session: string): string {
  return `kernelsmith:${session}`;
}

/** A living coordinator listens here, even while it is too busy to post. Channels are the same in all databases. */
export function claimOf(session: string): string {
  return `${prefixOf(session)}:claim`;
}

export async function listenersOn(redis: Redis, channel: string): Promise<number> {
  const [, count] = (await redis.pubsub("NUMSUB", channel)) as [string, number];
  return Number(count);
}

/** Names a worker's device, or for a share the worker, in `Return`. */
export function placeOf(worker: string, device?: DeviceInfo): string {
  return device ? `${worker}/${device.id}` : worker;
}

export function queueOf(vacancy: Vacancy): string {
  return "kind" in vacancy ? `${vacancy.task}-${vacancy.kind}` : vacancy.task;
}

export async function clearSession(redis: Redis, session: string): Promise<void> {
  for await (const keys of redis.scanStream({ match: `${prefixOf(session)}:*`, count: 1000 }))
    if (keys.length > 0) await redis.unlink(keys);
  await sessionsIn(redis).remove(session);
}

export async function clearAbandoned(redis: Redis): Promise<void> {
  for (const { id, ageSeconds } of await sessionsIn(redis).read())
    if (ageSeconds > ABANDONED_SECONDS) await clearSession(redis, id);
}

/** A worker that lags may write to a session's queues after they have been cleared. */
export async function clearIfEnded(redis: Redis, session: string): Promise<void> {
  if ((await sessionsIn(redis).has(session)) || (await listenersOn(redis, claimOf(session))) > 0) return;
  await clearSession(redis, session);
}
