import type { Occupancy } from "../gpu/occupancy.js";
import type { Roofline } from "../gpu/roofline.js";
import type { MemorySpace, Place, Triple } from "../gpu/trace.js";
import type { Configuration } from "../space/parameter.js";

/** All that a line does in one direction to one array. Figures that do not apply to its memory are `null`. */
export interface Access extends Place {
  /** If the line is in a helper, the kernel's own line that leads to it. */
  readonly caller?: Place | undefined;
  readonly array: string;
  readonly space: MemorySpace;
  readonly kind: "load" | "store";
  /** Atomics count as stores. */
  readonly atomic: boolean;
  /** In the whole launch. A request is one access by one warp. */
  readonly requests: number;
  /** Global transactions, or passes through the banks. */
  readonly transactionsPerRequest: number;
  /** The bytes moved, in sectors of 32. */
  readonly sectorsPerRequest: number | null;
  /** If neighbouring threads accessed neighbouring, aligned elements. */
  readonly idealSectorsPerRequest: number | null;
  /** The share of the bytes moved that was asked for. */
  readonly usedShare: number | null;
  /** Of the worst request. 1 is free of conflicts. */
  readonly bankConflictWays: number | null;
  /** On a GPU whose partitions can be camped on. */
  readonly busyPartitions: number | null;
}

/** A line at which the threads of a warp part. */
export interface Divergence extends Place {
  /** Of the times that a warp meets it. */
  readonly partedShare: number;
  /** Of all the kernel's instruction slots, those that are idle because of it. */
  readonly idleShare: number;
}

/** What makes a kernel wrong, the gravest first. */
export const ERROR_KINDS = ["out-of-bounds", "race", "barrier", "misaligned", "crash", "launch", "unfinished"] as const;

export type FindingKind =
  | (typeof ERROR_KINDS)[number]
  | "uncoalesced"
  | "bank-conflict"
  | "constant-conflict"
  | "partition-camping"
  | "divergence"
  | "occupancy"
  | "spill";

export interface Finding extends Place {
  readonly kind: FindingKind;
  readonly severity: "error" | "slow";
  readonly message: string;
  readonly cure: string;
  /** The other side of a race, the other barrier, or the call of a helper. */
  readonly related?: Place | undefined;
}

/** What a kernel would do on a GPU, by a model of that GPU. Nothing in it was measured on one. */
export interface Inspection {
  readonly version: 1;
  readonly modelled: true;
  readonly kernel: string;
  readonly configuration: Configuration;
  readonly gpu: { readonly id: string; readonly name: string };
  readonly launch: { readonly groups: Triple; readonly group: Triple; readonly tracedGroups: number };
  /** Errors, and then the rest by the time that they may waste. */
  readonly findings: readonly Finding[];
  readonly accesses: readonly Access[];
  readonly divergence: readonly Divergence[];
  readonly occupancy: Occupancy & { readonly registers: number | null; readonly sharedBytes: number };
  readonly roofline: Roofline;
  readonly notes: readonly string[];
  /** The text of each file that is cited. */
  readonly sources: Readonly<Record<string, string>>;
}
