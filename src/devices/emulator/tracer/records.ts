import type { AccessKind } from "../../../gpu/trace.js";
import type { ModuleDescription } from "../launch-text.js";

/** Where a hook returns to, as an offset in the kernel's library. -1 is nowhere. */
export type Code = number;

/** The requests that one instruction made to one region. */
export interface SiteRecord {
  readonly code: Code;
  readonly event: AccessKind;
  /** Buffers come first, then pieces of dynamic shared memory, then variables. */
  readonly region: number;
  readonly bytes: number;
  /** If not, it is a struct that a GPU would move piece by piece. */
  readonly isOneWord: boolean;
  readonly requests: number;
  readonly newSectors: number;
  readonly opening: readonly number[];
  /** A fair sample of the requests, if there are many different ones. */
  readonly patterns: readonly { readonly count: number; readonly addresses: readonly number[] }[];
}

/** A basic block. `runs` counts warps. */
export interface BlockRecord {
  readonly code: Code;
  readonly runs: number;
  readonly lanes: number;
  readonly partings: number;
  /** The lanes that sat it out, by the block at whose end they parted. */
  readonly idle: readonly (readonly [cause: Code, lanes: number])[];
}

export interface FaultRecord {
  readonly kind: "out-of-bounds" | "misaligned" | "race" | "lockstep" | "barrier" | "division" | "stack" | "crash";
  readonly code: Code;
  readonly event: AccessKind | "none";
  readonly thread: number;
  /** -1 if the address is near none. */
  readonly region: number;
  readonly offset: number;
  /** Of a barrier, the number of threads that did not come. */
  readonly bytes: number;
  /** The other side of a race, or the first thread that did not come. */
  readonly otherCode: Code;
  readonly otherEvent: AccessKind | "none";
  readonly otherThread: number;
}

/** All that the tracer saw of one group. */
export interface GroupRecord {
  readonly steps: number;
  /** Where it stood when it had used up its steps. */
  readonly cutAt?: Code;
  readonly failure?: { readonly file: string; readonly line: number; readonly reason: string };
  readonly sites: readonly SiteRecord[];
  readonly blocks: readonly BlockRecord[];
  readonly faults: readonly FaultRecord[];
  readonly module: ModuleDescription;
}
