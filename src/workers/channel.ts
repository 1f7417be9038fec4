import type { Duplex } from "node:stream";
import { Failure } from "../devices/device.js";
import { isFromOutside } from "../devices/kills.js";
import { type Confined, startConfined } from "./confinement.js";
import { DATA_DESCRIPTOR, type Operation, type Reply, type ReplyOf, type RequestOf } from "./protocol.js";

/** The request was given up because the run is stopping. It says nothing about the candidate. */
export class Interrupted extends Error {}

/** How long a request may take, and what to say when it takes longer. */
export interface Deadline {
  readonly ms: number;
  readonly message: string;
}

/** How many processes in a row may be killed before they are ready for a candidate. Then the run gives up. */
export const MAX_FALSE_STARTS: number = 10;

const MAX_TIMER_MS = 2 ** 31 - 1;
const MAX_WRITE = 2 ** 28;
/** How much of what a candidate printed goes into the message of its crash. */
const OUTPUT_TAIL = 1000;

/** Requests to one child process. Its death or silence becomes a `Failure` of the request in hand. */
export class Channel {
  private readonly process: Confined;
  private readonly data: Duplex;
  private pending: { id: number; settle(reply: Reply | Error): void } | undefined;
  private requests: number = 0;
  private output: string = "";
  private end: Error | undefined;
  /** Whether something else ended the process, such as an operator or a system short of memory. */
  wasKilled: boolean = false;

  constructor(readonly home: string) {
    this.process = startConfined(home);
    const { child, ended } = this.process;
    this.data = child.stdio[DATA_DESCRIPTOR] as Duplex;
    // A broken pipe means that the child died, which `ended` reports with the cause.
    this.data.on("error", () => {});
    for (const stream of [child.stdout, child.stderr]) {
      stream?.on("data", (bytes: Buffer) => {
        this.output = (this.output + bytes.subarray(-OUTPUT_TAIL).toString()).slice(-OUTPUT_TAIL);
      });
    }
    child.on("message", (reply: Reply | null) => {
      if (reply && reply.replyTo === this.pending?.id) this.pending?.settle(reply);
    });
    void ended.then((how) => {
      const printed = this.output.trim() && ` It last printed:\n${this.output.trim()}`;
      this.wasKilled = this.end === undefined && isFromOutside(child.signalCode);
      this.end ??= new Failure("crash", `the process ${how}.${printed}`, true);
      this.pending?.settle(this.end);
    });
  }

  get isAlive(): boolean {
    return this.end === undefined;
  }

  get isBusy(): boolean {
    return this.pending !== undefined;
  }

  /** Sends a request, followed by `shipments`. Only one may be outstanding. */
  request<O extends Operation>(
    operation: O,
    request: RequestOf<O>,
    deadline: Deadline,
    shipments: readonly Uint8Array[] = [],
  ): Promise<ReplyOf<O>> {
    return new Promise((resolve, reject) => {
      if (this.end) return reject(this.end);
      const id = ++this.requests;
      const expire = (): void => {
        if (this.pending?.id === id) void this.close(new Failure("timeout", deadline.message, true));
      };
      // If this process was busy meanwhile, the reply may already be waiting: let it be read first.
      const timer = setTimeout(() => setImmediate(expire), Math.min(deadline.ms, MAX_TIMER_MS));
      const settle = (reply: Reply | Error): void => {
        clearTimeout(timer);
        this.pending = undefined;
        if (reply instanceof Error) reject(reply);
        else if ("value" in reply) resolve(reply.value as ReplyOf<O>);
        else if ("error" in reply) reject(new Error(reply.error));
        else reject(new Failure(reply.failure.status, reply.failure.message, reply.failure.taints));
      };
      this.pending = { id, settle };
      this.output = "";
      this.process.child.send({ id, operation, request }, () => {});
      for (const bytes of shipments) {
        for (let start = 0; start < bytes.length; start += MAX_WRITE)
          this.data.write(bytes.subarray(start, start + MAX_WRITE));
      }
    });
  }

  /** Fetches a buffer of `length` bytes. */
  async read(name: string, length: number, deadline: Deadline): Promise<Uint8Array> {
    const bytes = new Uint8Array(length);
    let filled = 0;
    const received = new Promise<void>((resolve, reject) => {
      const finish = (): void => {
        this.data.off("data", take).off("close", finish);
        if (filled === length) resolve();
        else void this.process.ended.then(() => reject(this.end));
      };
      const take = (chunk: Buffer): void => {
        const part = chunk.subarray(0, length - filled);
        bytes.set(part, filled);
        filled += part.length;
        if (filled === length) finish();
      };
      if (length === 0) resolve();
      else this.data.on("data", take).on("close", finish);
    });
    await Promise.all([this.request("read", { name, length }, deadline), received]);
    return bytes;
  }

  /** Ends the process. The request in hand fails with `reason` once it has gone. */
  async close(reason: Error = new Interrupted()): Promise<void> {
    this.end ??= reason;
    this.process.kill();
    await this.process.ended;
  }
}
