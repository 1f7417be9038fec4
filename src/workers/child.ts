// The program of a child process: it holds a device, and does what its parent asks, one request at a time.
import { readSync, writeSync } from "node:fs";
import { backEndNamed, findingOf } from "../devices/back-ends.js";
import { Failure, type Folders } from "../devices/device.js";
import { Rig } from "../devices/rig.js";
import { perform, type Stage } from "../devices/steps.js";
import { messageOf } from "../errors/input-error.js";
import { digestOfBytes } from "../files/digest.js";
import { KernelCache } from "./kernel-cache.js";
import {
  type BufferPlan,
  DATA_DESCRIPTOR,
  type Operation,
  type Reply,
  type ReplyOf,
  type RequestOf,
} from "./protocol.js";

const MAX_TRANSFER = 2 ** 30;

const folders: Folders = { builds: process.argv[2]!, scratch: process.argv[3]! };
const send: (reply: Reply) => void = process.send!.bind(process);
let rig: Rig;
let kernels: KernelCache;
let plans: readonly BufferPlan[] = [];
let stage: Stage;

const operations: { [O in Operation]: (request: RequestOf<O>) => Promise<ReplyOf<O>> } = {
  find: ({ backEnd }) => findingOf(backEndNamed(backEnd), folders),
  async open({ info }) {
    rig = new Rig(await (await backEndNamed(info.id).load()).open(info, folders));
    kernels = new KernelCache(rig.device);
    return null;
  },
  async load({ buffers }) {
    rig.release();
    rig = new Rig(rig.device);
    plans = buffers;
    for (const { initial, expected, ...plan } of buffers) {
      rig.hold({ ...plan, initial: receive(initial), expected: expected && { ...expected, bytes: receive(expected) } });
    }
    return null;
  },
  async precompile({ programs }) {
    await rig.device.precompile?.(programs);
    return null;
  },
  async compile({ job }) {
    const compiled = (await kernels.compile(job)).kernels;
    return (compiled.length === 1 && compiled[0]!.resources) || null;
  },
  check: async ({ job }) => rig.check(await kernels.compile(job)),
  time: async ({ job, count }) => rig.time(await kernels.compile(job), count),
  async profile({ job }) {
    const measured = await rig.profile(await kernels.compile(job));
    return measured ?? (await import("../devices/emulator/counters.js")).modelledCounters(job, rig, folders);
  },
  async begin({ job }) {
    const executable = await kernels.compile(job);
    const args = rig.freshArguments(executable);
    stage = (steps) => perform(rig.device, executable.kernels, args, steps);
    return null;
  },
  async perform({ steps }) {
    return (await stage(steps.map((step) => (step.kind === "write" ? { ...step, bytes: receive(step) } : step)))).ms;
  },
  async end({ check }) {
    await (check ? rig.requireRightOutputs() : rig.requireGuards());
    return null;
  },
  async read({ name, length }) {
    transfer(await rig.contents(name, length), writeSync);
    return null;
  },
  isIntact: async () =>
    rig.specimens.every(
      ({ initial, expected }, index) =>
        digestOfBytes(initial) === plans[index]!.initial.digest &&
        (expected && digestOfBytes(expected.bytes)) === plans[index]!.expected?.digest,
    ),
};

function receive({ length }: { readonly length: number }): Uint8Array {
  return transfer(new Uint8Array(length), readSync);
}

function transfer(bytes: Uint8Array, move: (descriptor: number, part: Uint8Array) => number): Uint8Array {
  for (let done = 0; done < bytes.length; ) {
    const moved = move(DATA_DESCRIPTOR, bytes.subarray(done, done + MAX_TRANSFER));
    if (moved === 0) process.exit(1);
    done += moved;
  }
  return bytes;
}

process.on("message", async ({ id, operation, request }: { id: number; operation: Operation; request: never }) => {
  try {
    send({ replyTo: id, value: await operations[operation](request) });
  } catch (error) {
    if (!(error instanceof Failure)) return send({ replyTo: id, error: messageOf(error) });
    send({ replyTo: id, failure: { status: error.status, message: error.message, taints: error.taints } });
  }
});
process.on("disconnect", () => process.exit(0));
