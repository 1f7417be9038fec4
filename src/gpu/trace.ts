/** A line of the user's code. */
export interface Place {
  readonly file: string;
  readonly line: number;
}

export type Triple = readonly [x: number, y: number, z: number];

/** A launch as CUDA counts it. */
export interface Shape {
  readonly groups: Triple;
  readonly group: Triple;
  readonly dimensions: number;
}

export type MemorySpace = "global" | "shared" | "constant";
export type AccessKind = "load" | "store" | "atomic";

/** A buffer or a variable. */
export interface Memory {
  readonly name: string;
  readonly space: MemorySpace;
  readonly bytes: number;
  /** Known only of buffers. */
  readonly elementBytes?: number | undefined;
  /** Of the type that the kernel gives its elements. */
  readonly alignment?: number | undefined;
}

/** What one warp asks of memory at once. */
export interface Request {
  /** One for each lane, give or take a multiple of `CHUNK_BYTES` for all. */
  readonly addresses: readonly number[];
  /** For each lane: 1, 2, 4, 8 or 16. */
  readonly bytes: number;
}

/** The address of a lane that takes no part. */
export const IDLE: number = -1;
export const CHUNK_BYTES: number = 256;
/** The unit in which traffic is reported, as by NVIDIA's profiler. */
export const SECTOR_BYTES: number = 32;

/** All accesses of one kind that a line makes to one memory. */
export interface Site extends Place {
  /** If the line is in a helper, the kernel's own line that leads to it. Each has its own sites. */
  readonly caller?: Place | undefined;
  readonly memory: Memory;
  readonly kind: AccessKind;
  /** The different requests, and how often each is made. */
  readonly requests: readonly (Request & { readonly count: number })[];
  /** The bytes of sectors that their group had not touched before, which no cache of its own could have held. */
  readonly freshBytes: number;
  /** For each access in the line, the chunks that the first wave of groups asks for first. */
  readonly openings: readonly ReadonlySet<number>[];
}

/** A condition at which the lanes of a warp can part. */
export interface Branch extends Place {
  /** Counted in warps. */
  readonly runs: number;
  readonly partings: number;
  /** Instructions that lanes sit out because of it. */
  readonly idleInstructions: number;
}

/** Counted in lanes. */
export type Instructions = Record<
  "fp32" | "fp64" | "integer" | "conversion" | "control" | "loadStore" | "misc",
  number
>;

/** What the threads compute. */
export interface Work {
  readonly instructions: Readonly<Instructions>;
  readonly warpInstructions: number;
  readonly flops32: number;
  readonly flops64: number;
}

/** What a thread was doing. */
export interface Act extends Place {
  readonly thread: Triple;
  readonly kind: AccessKind | undefined;
}

/** The first case of something that went wrong. */
export type Fault = Act & { readonly group: Triple } & (
    | { readonly fault: "out-of-bounds" | "misaligned"; memory?: Memory | undefined; offset: number; bytes: number }
    | { readonly fault: "race" | "lockstep"; memory: Memory; offset: number; other: Act }
    | { readonly fault: "barrier"; absentees: number; absentee: Triple; waitsAt: Place | undefined }
    | { readonly fault: "division" | "stack" | "crash" | "unfinished" }
    | { readonly fault: "trap"; reason: string }
  );

/** What some groups of a launch did. Counts are scaled up to the whole launch. */
export interface Trace {
  /** Where the kernel is defined. */
  readonly place: Place;
  readonly isCuda: boolean;
  readonly shape: Shape;
  readonly tracedGroups: number;
  readonly sharedBytes: { readonly fixed: number; readonly dynamic: number };
  readonly sites: readonly Site[];
  readonly branches: readonly Branch[];
  readonly work: Work;
  readonly faults: readonly Fault[];
}

export function volumeOf([x, y, z]: Triple): number {
  return x * y * z;
}

/** The coordinates of a thread in its group, or of a group in its grid. */
export function tripleAt(index: number, [x, y]: Triple): Triple {
  return [index % x, Math.floor(index / x) % y, Math.floor(index / (x * y))];
}
