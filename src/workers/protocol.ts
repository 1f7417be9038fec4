import type { DeviceInfo, Failure, Program } from "../devices/device.js";
import type { Access } from "../problem/arguments.js";
import type { Comparison } from "../problem/comparison.js";
import type { ElementType } from "../problem/elements.js";
import type { Grid } from "../problem/launch.js";
import type { Packed } from "../problem/layout.js";
import type { Measurements } from "../problem/result.js";

/** Requests and replies are JSON on Node's own channel. The bytes of buffers follow them on this descriptor. */
export const DATA_DESCRIPTOR: number = 4;

export type JobArgument = { readonly name: string } & (
  | { readonly kind: "buffer" }
  | { readonly kind: "value"; readonly packed: Packed }
  | { readonly kind: "local"; readonly bytes: number }
);

/** One candidate as plain data: all that another process needs to build and launch it. */
export interface Job {
  /** Identifies the candidate within its problem. */
  readonly key: string;
  /** Identifies the program. Candidates that differ only in their launch share one. */
  readonly programKey: string;
  readonly program: Program;
  readonly grid?: Grid | undefined;
  readonly args: readonly JobArgument[];
}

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

export type Finding = { readonly devices: DeviceInfo[] } | { readonly reason: string; readonly remedy: string };

/** What a child process does on request. */
export interface Operations {
  find(request: { backEnd: string }): Finding;
  open(request: { info: DeviceInfo }): null;
  load(request: { buffers: readonly BufferPlan[] }): null;
  precompile(request: { programs: readonly Program[] }): null;
  compile(request: { job: Job }): null;
  /** Launches on fresh data, compares the outputs, and gives the launch's time. */
  check(request: { job: Job }): number;
  time(request: { job: Job; count: number }): number[];
  /** `null` from a kernel that has no counters. */
  profile(request: { job: Job }): Measurements | null;
  /** Sends a buffer's contents on the data descriptor. */
  read(request: { name: string }): null;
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
