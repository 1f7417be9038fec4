import { randomUUID } from "node:crypto";
import { availableParallelism, hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { aborted } from "node:util";
import { backEndOf } from "../../devices/back-ends.js";
import type { DeviceInfo } from "../../devices/device.js";
import { InputError } from "../../errors/input-error.js";
import { requireKnownKeys } from "../../errors/known-keys.js";
import { homeFolder } from "../../files/home.js";
import { type Duration, formatTime, millisecondsOf } from "../../problem/budget.js";
import { Gate } from "../../workers/gate.js";
import { Machine } from "../../workers/machine.js";
import { deviceNamesIn } from "../../workers/naming.js";
import { lanesFor } from "../../workers/station.js";
import { chooseDevices, findDevices } from "../../workers/survey.js";
import type { Presence } from "../protocol.js";
import { Connection } from "../redis/connection.js";
import { Switchboard } from "../redis/switchboard.js";
import { Foreman } from "./foreman.js";

export interface WorkerOptions {
  /** The URL of the Redis server. Whoever can write to it can run any code on this machine. */
  readonly redis: string;
  /** The devices to offer, named as for `tune`. Default: all. */
  readonly device?: string | readonly string[] | undefined;
  /** How many candidates each device prepares at once. Default: its share of the cores. */
  readonly lanes?: number | undefined;
  /** Leave after this long without a tuner. */
  readonly idle?: Duration | undefined;
  /** The folder of the build cache. */
  readonly home?: string | undefined;
  /** Leave, and give back the work in hand. */
  readonly signal?: AbortSignal | undefined;
  readonly onNote?: ((note: string) => void) | undefined;
}

const KEYS: readonly (keyof WorkerOptions)[] = ["redis", "device", "lanes", "idle", "home", "signal", "onNote"];
const LOOK_MS = 250;
const MAX_LANES = 256;

/**
 * Offers this machine's devices to every tuner that uses the same Redis, until it is told to leave.
 *
 * @example
 * await runWorker({ redis: "redis://head:6379", device: "cuda:all", idle: "10min" });
 */
export async function runWorker(options: WorkerOptions): Promise<void> {
  requireKnownKeys("the worker's options", options, KEYS);
  const { lanes, signal, onNote: tell = () => {} } = options;
  if (lanes !== undefined && !(Number.isInteger(lanes) && lanes >= 1 && lanes <= MAX_LANES))
    throw new InputError(`lanes must be a whole number from 1 to ${MAX_LANES}, not ${lanes}.`);
  const idleMs = options.idle === undefined ? Infinity : millisecondsOf("idle", options.idle);
  const [home, names] = [homeFolder(options.home), deviceNamesIn(options.device)];
  const connection = await Connection.open(options.redis, tell);
  try {
    const devices = names.length > 0 ? await chooseDevices(names, home) : (await findDevices({ home })).devices;
    const [id, name] = [randomUUID(), `${hostname()}:${process.pid}`];
    const switchboard = new Switchboard(connection, `kernelsmith:worker-${id}`);
    const premises = { id, name, home, connection, switchboard, machine: new Machine(), company: new Gate() };
    const foreman = new Foreman(premises, offersOf(devices, lanes), tell);
    try {
      // If Redis goes at this moment, starting waits for it.
      await Promise.race([foreman.start(), ...(signal ? [aborted(signal, foreman)] : [])]);
      if (signal?.aborted) return;
      tell(
        `Worker ${name} is ready at ${connection.address.shown}, with ${devices.map((each) => each.id).join(", ")}.`,
      );
      while (!signal?.aborted && foreman.idleMs < idleMs) await sleep(LOOK_MS, undefined, { signal }).catch(() => {});
      if (!signal?.aborted) tell(`Leaving, after ${formatTime(idleMs)} without a tuner.`);
    } finally {
      await foreman.close();
    }
  } finally {
    connection.close();
  }
}

/** The devices of one back end work on a problem together, and so share the cores. */
function offersOf(devices: readonly DeviceInfo[], lanes: number | undefined): Presence["devices"] {
  return devices.map((info) => {
    const siblings = devices.filter((each) => backEndOf(each.id) === backEndOf(info.id));
    return { info, lanes: lanesFor(info, lanes ?? availableParallelism() / siblings.length) };
  });
}
