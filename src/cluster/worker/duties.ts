// What a worker does for each kind of task.
import type { DeviceInfo } from "../../devices/device.js";
import { InputError } from "../../errors/input-error.js";
import type { Machine } from "../../workers/machine.js";
import type { Report } from "../../workers/measurement.js";
import type { Station } from "../../workers/station.js";
import type { Tasks } from "../protocol.js";
import type { Share } from "../spreading.js";
import type { Attendant } from "./attendant.js";

export interface Duty {
  readonly attendant: Attendant;
  readonly by: string;
  readonly devices: readonly DeviceInfo[];
  readonly home: string;
  readonly machine: Machine;
  /** Throws if the worker is leaving. */
  station(): Station;
  /** From here on, the worker's death counts against the task. */
  begin(): Promise<void>;
}

export const DUTIES: { readonly [Name in keyof Tasks]: (task: Tasks[Name], duty: Duty) => Promise<unknown> } = {
  evaluate,
  lend,
  share,
};

async function evaluate(task: Tasks["evaluate"], { attendant, station, begin }: Duty): Promise<Report> {
  const { fingerprint, timeoutMs, measuresPower, bestMs, profiles } = task;
  const [job, workload] = await attendant.land(task);
  const wantsCounters = profiles ? (timeMs: number) => attendant.line.call("wantsCounters", timeMs) : undefined;
  const order = {
    fingerprint,
    job,
    workload,
    timeoutMs,
    measuresPower,
    bestMs: bestMs ?? Infinity,
    minMs: 0,
    wantsCounters,
  };
  const { outcome, details } = await station().evaluate(order, begin);
  return {
    outcome: "status" in outcome ? { ...outcome, message: attendant.dock.homeward(outcome.message) } : outcome,
    details,
  };
}

function lend({ timeoutMs }: Tasks["lend"], { attendant, station, begin, by }: Duty): Promise<void> {
  return station().lend(timeoutMs, async (runner) => {
    attendant.offer({
      check: async (given) => attendant.citing(runner.check(...(await attendant.land(given)))),
      time: async (given) => attendant.citing(runner.time(...(await attendant.land(given)), given.count)),
      outputs: async (given) => attendant.citing(runner.outputs(...(await attendant.land(given)), given.names)),
    });
    await begin();
    await attendant.line.call("use", by);
  });
}

async function share(
  { module, tree }: Tasks["share"],
  { attendant, by, devices, home, machine, begin }: Duty,
): Promise<void> {
  const { line, dock } = attendant;
  const { default: work } = (await import(await dock.landModule(module, tree))) as { default?: Share };
  // It takes every core, and may time kernels of its own.
  await machine.whole(async () => {
    await begin();
    const context = { ...(await line.call("begin", by)), devices: devices.map(({ id }) => id), home };
    let next = await line.call("next", null);
    if (!next) return;
    async function* pieces(): AsyncGenerator<unknown> {
      while (next) {
        // The next piece is on its way while this one is worked on.
        const coming = line.call("next", null);
        coming.catch(() => {});
        yield next.piece;
        next = await coming;
      }
    }
    try {
      if (typeof work !== "function") throw new InputError(`${module} has no function as its default export.`);
      const result = await work(pieces(), context);
      if (next) throw new InputError(`${module} returned before it had gone through its pieces.`);
      attendant.offer({ result: () => result });
    } catch (error) {
      if (error instanceof InputError) await line.call("refuse", dock.homeward(error.message));
      throw error;
    }
    await line.call("deliver", null);
  });
}
