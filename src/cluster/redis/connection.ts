import { EventEmitter, once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { Redis } from "ioredis";
import { InputError, messageOf } from "../../errors/input-error.js";
import { Interrupted } from "../../workers/channel.js";
import { type Address, addressOf, PASSWORD_VARIABLE } from "./address.js";

/** The other end, or something in Redis, has gone. That says nothing of any candidate, and the work is done again. */
export class Lost extends Interrupted {}

export type Tell = (note: string) => void;
export type Bull = typeof import("bullmq");

/** A server that is being started beside us gets this long. */
const FIRST_CONTACT_MS = 4000;
const RETRY_MS = 250;
const KEEP_ALIVE_MS = 10_000;
/** While Redis is away, nothing that is being closed waits for it longer than this. */
const PARTING_MS = 2000;
const PASSING = /ECONNREFUSED|EAI_AGAIN|LOADING/;

/** A connection that comes back by itself. Commands wait meanwhile. It emits "lost" when it or its listener breaks. */
export class Connection extends EventEmitter {
  isUp: boolean = true;
  private readonly clients = new Set<Redis>();
  private isClosed: boolean = false;

  private constructor(
    readonly redis: Redis,
    readonly bull: Bull,
    readonly address: Address,
    tell: Tell,
  ) {
    super();
    this.setMaxListeners(0);
    this.adopt(redis);
    redis.on("close", () => {
      if (this.isUp && !this.isClosed) tell(`Lost Redis at ${address.shown}. Waiting for it to come back.`);
      this.isUp = false;
      this.emit("lost");
    });
    redis.on("ready", () => {
      this.isUp = true;
      tell("Redis is back.");
    });
  }

  static async open(url: string, tell: Tell = () => {}): Promise<Connection> {
    const address = addressOf(url);
    const [bull, { Redis }] = await libraries();
    const options = { maxRetriesPerRequest: null, keepAlive: KEEP_ALIVE_MS, retryStrategy: () => RETRY_MS };
    const redis = new Redis({ ...address.options, ...options });
    await firstContact(redis, address);
    return new Connection(redis, bull, address, tell);
  }

  /** Calls `hear` for each message on these channels. Those sent while Redis is away are lost. Gives a way to stop. */
  async listen(channels: readonly string[], hear: (channel: string, message: string) => void): Promise<() => void> {
    const listener = this.redis.duplicate();
    listener.on("message", hear).on("close", () => this.emit("lost"));
    await listener.subscribe(...channels);
    return () => listener.removeAllListeners("close").disconnect();
  }

  /** Waits for a step of closing, which must not hang while Redis is away. Gives whether it succeeded. */
  async orGiveUp(step: Promise<unknown>): Promise<boolean> {
    const done = new AbortController();
    const away = async (): Promise<undefined> => {
      for (let waits = 0; this.isUp && waits < 5; waits++) await sleep(PARTING_MS, undefined, done);
    };
    const isDone = await Promise.race([step.then(() => true), away()]).catch(() => false);
    done.abort();
    return isDone ?? false;
  }

  close(): void {
    this.isClosed = true;
    for (const client of this.clients) client.disconnect();
  }

  /** BullMQ makes copies for its blocking commands, and does not always close one that is away. */
  private adopt(client: Redis): Redis {
    const duplicate = client.duplicate.bind(client) as (...given: unknown[]) => Redis;
    Object.assign(client, { duplicate: (...given: unknown[]) => this.adopt(duplicate(...given)) });
    // Without a listener, ioredis prints each failure to connect.
    client.on("error", () => {}).setMaxListeners(Infinity);
    this.clients.add(client);
    client.on("end", () => this.clients.delete(client)).on("connecting", () => this.clients.add(client));
    if (this.isClosed) client.disconnect();
    return client;
  }
}

async function libraries(): Promise<[Bull, { readonly Redis: typeof Redis }]> {
  try {
    return await Promise.all([import("bullmq"), import("ioredis")]);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_MODULE_NOT_FOUND") throw error;
    throw new InputError("Redis needs two packages that are not installed. Run: npm install bullmq ioredis");
  }
}

/** Errors are never passed on, since those of ioredis carry their command, with the password. */
async function firstContact(redis: Redis, { shown, options }: Address): Promise<void> {
  const signal = AbortSignal.timeout(FIRST_CONTACT_MS);
  let reason = "it does not answer";
  redis.on("error", () => {});
  for (let isPassing = true; isPassing && !signal.aborted; ) {
    try {
      await once(redis, "ready", { signal });
      return;
    } catch (error) {
      if (!signal.aborted) reason = messageOf(error) || ((error as NodeJS.ErrnoException).code ?? reason);
      isPassing = PASSING.test(reason);
    }
  }
  redis.disconnect();
  const told = options.password ? reason.replaceAll(options.password, "***") : reason;
  if (/WRONGPASS|invalid password/i.test(reason))
    throw new InputError(`Redis at ${shown} refused the user or password.`);
  if (/NOAUTH/.test(reason))
    throw new InputError(`Redis at ${shown} wants a password. Put it in the URL, or in ${PASSWORD_VARIABLE}.`);
  throw new Error(`cannot use Redis at ${shown}: ${told.trim().replace(/\.$/, "")}.${adviceOn(reason, !!options.tls)}`);
}

/** A server that wants our certificate may say so, or just hang up. */
function adviceOn(reason: string, isTls: boolean): string {
  if (/ECONNREFUSED/.test(reason)) return " Is it running?";
  if (!/ECONNRESET|EPIPE|SSL|TLS|certificate|does not answer/i.test(reason)) return "";
  if (!isTls) return " If it uses TLS, write rediss://.";
  return " It may need rediss://HOST?ca=FILE&cert=FILE&key=FILE, or redis:// if it does not use TLS.";
}
