import type { Finding } from "../devices/back-ends.js";
import type { DeviceInfo, Failure, Program } from "../devices/device.js";
import type { Job } from "../devices/job.js";
import type { Step } from "../devices/steps.js";
import type { Access } from "../problem/arguments.js";
import type { Comparison } from "../problem/comparison.js";
import type { ElementType } from "../problem/elements.js";
import type { Measurements, Resources } from "../problem/result.js";

/** Requests and replies are JSON on Node's own channel. The bytes of buffers follow them on this descriptor. */
export const DATA_DESCRIPTOR: number = 4;

/** Bytes that follow on the data descriptor. */
export interface Shipment {
  readonly length: number;
  readonly digest: string;
}

export interface BufferPlan {
  readonly name: string;
  readonly type: ElementType;
  readonly access: Access;
  readonly bytes: number;
  /** Repeated to fill the buffer. */
  readonly initial: Shipment;
  /** Absent where the buffer is unchecked, or checked by a function in the parent. */
  readonly expected?: (Shipment & { readonly comparison: Comparison }) | undefined;
}

/** The bytes of a write follow on the data descriptor. */
export type ShippedStep =
  Exclude<Step, { kind: "write" }> | (Omit<Step & { kind: "write" }, "bytes"> & { length: number });

/** What a child process does on request. */
export interface Operations {
  find(request: { backEnd: string }): Finding;
  open(request: { info: DeviceInfo }): null;
  load(request: { buffers: readonly BufferPlan[] }): null;
  precompile(request: { programs: readonly Program[] }): null;
  /** Gives what the kernel needs, if the compiler tells and there is only one. */
  compile(request: { job: Job }): Resources | null;
  /** Launches on fresh data, compares the outputs, and gives the launch's time. */
  check(request: { job: Job }): number;
  time(request: { job: Job; count: number }): number[];
  /** These three are one run of a composition, whose host function stays in the parent. */
  begin(request: { job: Job }): null;
  perform(request: { steps: readonly ShippedStep[] }): number;
  end(request: { check: boolean }): null;
  /** The device's counters, or else modelled ones, or else `null`. */
  profile(request: { job: Job }): Measurements | null;
  /** Sends a buffer's contents on the data descriptor. */
  read(request: { name: string; length: number }): null;
  /** Whether the process's copies of the initial and expected data are unharmed. */
  isIntact(request: Record<string, never>): boolean;
}

export type Operation = keyof Operations;
export type RequestOf<O extends Operation> = Parameters<Operations[O]>[0];
export type ReplyOf<O extends Operation> = ReturnType<Operations[O]>;

export type Reply = { readonly replyTo: number } & (
  | { readonly value: unknown }
  | { readonly failure: Pick<Failure, "status" | "message" | "taints"> }
  | { readonly error: string }
);
