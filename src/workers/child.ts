// The program of a child process: it holds a device, and does what its parent asks, one request at a time.
import { readSync, writeSync } from "node:fs";
import { BACK_ENDS } from "../devices/back-ends.js";
import { type BackEnd, Failure, type Folders, Unavailable } from "../devices/device.js";
import { messageOf } from "../errors/input-error.js";
import {
  DATA_DESCRIPTOR,
  type Operation,
  type Reply,
  type ReplyOf,
  type RequestOf,
  type Shipment,
} from "./protocol.js";
import { Rig } from "./rig.js";

const MAX_TRANSFER = 2 ** 30;

const folders: Folders = { builds: process.argv[2]!, scratch: process.argv[3]! };
const send: (reply: Reply) => void = process.send!.bind(process);
let rig: Rig;

const operations: { [O in Operation]: (request: RequestOf<O>) => Promise<ReplyOf<O>> } = {
  async find({ backEnd }) {
    try {
      return { devices: await (await backEndNamed(backEnd)).find(folders) };
    } catch (error) {
      if (error instanceof Unavailable) return { reason: error.message, remedy: error.remedy };
      throw error;
    }
  },
  async open({ info }) {
    rig = new Rig(await (await backEndNamed(info.id.split(":")[0]!)).open(info, folders));
    return null;
  },
  async load({ buffers }) {
    for (const plan of buffers) rig.add(plan, receive(plan.initial), plan.expected && receive(plan.expected));
    return null;
  },
  async precompile({ programs }) {
    await rig.device.precompile?.(programs);
    return null;
  },
  async compile({ job }) {
    await rig.compile(job);
    return null;
  },
  check: ({ job }) => rig.check(job),
  time: ({ job, count }) => rig.time(job, count),
  profile: ({ job }) => rig.profile(job),
  async read({ name }) {
    transfer(rig.contents(name), writeSync);
    return null;
  },
  isIntact: async () => rig.isIntact(),
};

function backEndNamed(name: string): Promise<BackEnd> {
  return BACK_ENDS.find((entry) => entry.name === name)!.load();
}

function receive({ length }: Shipment): Uint8Array {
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
