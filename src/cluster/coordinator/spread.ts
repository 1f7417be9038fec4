import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { backEndNamed } from "../../devices/back-ends.js";
import { includedFiles, MAX_SOURCE_BYTES } from "../../devices/includes.js";
import { InputError } from "../../errors/input-error.js";
import { requireKnownKeys } from "../../errors/known-keys.js";
import { readText } from "../../files/read.js";
import { Gate } from "../../workers/gate.js";
import { deviceNamesIn } from "../../workers/naming.js";
import {
  type Answers,
  type CoordinatorCalls,
  OWN_ROOT,
  type Return,
  type Tasks,
  type WorkerCalls,
} from "../protocol.js";
import { Lost } from "../redis/connection.js";
import type { Line } from "../redis/line.js";
import type { SpreadOptions } from "../spreading.js";
import { Dispatcher } from "./dispatcher.js";
import { Headcount } from "./headcount.js";
import { Pieces } from "./pieces.js";
import { Session } from "./session.js";
import { Shipper } from "./shipper.js";

const KEYS = ["redis", "devices", "module", "setting", "pieces", "load", "merge", "signal", "onNote"];
const LOOK_MS = 50;
/** A worker hands in what it has after this long, which is the most that its death can cost. */
const SHARE_MS = 600_000;

/**
 * Spreads pieces over workers. Each takes them as fast as it can, and hands in one result for all that it took.
 *
 * @example
 * await spread({ redis, module: new URL("sum.js", import.meta.url), pieces: () => ranges, merge: (sum) => (total += sum) });
 */
export async function spread<P, R>(options: SpreadOptions<P, R>): Promise<void> {
  requireKnownKeys("spread's options", options, KEYS);
  const { redis, module, signal, onNote } = options;
  if (!(module instanceof URL) || module.protocol !== "file:")
    throw new InputError('module must be a file\'s URL, such as new URL("sum.js", import.meta.url).');
  const devices = deviceNamesIn(options.devices ?? "js");
  for (const name of devices) backEndNamed(name);
  const files = filesOf(module);
  const session = await Session.open(redis, Math.random(), onNote);
  const headcount = new Headcount(session, devices);
  const able = (): string[] => headcount.take().map(([id]) => id);
  const dispatcher = new Dispatcher<Tasks["share"]>(session, { task: "share", devices }, able);
  try {
    const task = { module: module.href, tree: await new Shipper(session.depot).tree(files) };
    const [pieces, merging] = [new Pieces(options.pieces), new Gate()];
    const errors: unknown[] = [];
    /** The shares that are waiting for a worker, or have a living one. */
    const open = new Set<string>();
    const offer = (id: string): void => {
      const answers = (line: Line<WorkerCalls>): Answers<CoordinatorCalls> => {
        open.add(id);
        line.broken.addEventListener("abort", () => open.delete(id));
        return shareOn(line, options, pieces, merging, able().length);
      };
      open.add(id);
      dispatcher.submit({ id, task, answers, keep: requireSurvivor }).catch((error: unknown) => errors.push(error));
    };
    for (let shares = 0; !pieces.areAllMerged; await sleep(LOOK_MS, undefined, { signal })) {
      if (errors.length > 0) throw errors[0];
      for (const wanted = able().length; pieces.hasMore && open.size < wanted; ) offer(`s${shares++}`);
    }
  } finally {
    await dispatcher.close();
    await session.close();
  }
}

/** A worker has the product's own modules. */
function filesOf(module: URL): string[] {
  if (module.href.startsWith(OWN_ROOT)) return [];
  const path = fileURLToPath(module);
  const text = readText(path, MAX_SOURCE_BYTES);
  return [path, ...includedFiles({ language: "js", text, folder: dirname(path), options: [], strings: [] }).keys()];
}

/** One worker's share: the pieces that it takes, until it hands in their result or is lost. */
function shareOn<P, R>(
  line: Line<WorkerCalls>,
  { setting, load = (piece) => piece, merge }: SpreadOptions<P, R>,
  pieces: Pieces<P>,
  merging: Gate,
  workers: number,
): Answers<CoordinatorCalls> {
  const [hand, ends] = [pieces.hand(), performance.now() + SHARE_MS];
  let name = "";
  let isMerging = false;
  line.broken.addEventListener("abort", () => isMerging || hand.giveBack());
  return {
    begin(by) {
      name = by;
      return { setting, workers };
    },
    async next() {
      if (line.broken.aborted) throw new Lost();
      const taken = performance.now() < ends ? hand.take() : undefined;
      return taken && { piece: await load(taken.piece) };
    },
    // Results may be as large as memory allows, so they come one at a time.
    deliver: () =>
      merging.alone(async () => {
        const result = (await line.call("result", null)) as R;
        if (line.broken.aborted) throw new Lost();
        isMerging = true;
        await merge(result, name);
        hand.settle();
      }),
    refuse(message) {
      throw new InputError(message);
    },
  };
}

function requireSurvivor({ deaths }: Return): void {
  if (deaths) throw new Error(`${deaths} workers in turn died while they worked on a share.`);
}
