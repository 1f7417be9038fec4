import type { SymbolUse } from "../problem/arguments.js";
import type { Arrangement } from "../problem/arrangement.js";
import type { ElementType } from "../problem/elements.js";
import type { Language } from "../problem/kernel.js";
import type { Grid } from "../problem/launch.js";
import type { Packed } from "../problem/layout.js";
import type { Precision } from "../problem/precision.js";
import type { Measurements, Resources, Status } from "../problem/result.js";
import type { Configuration } from "../space/parameter.js";

/** Plain facts about a device. Code above this folder acts on these, never on the kind of device. */
export interface DeviceInfo {
  /** What `--device` takes: "c", "opencl:0". */
  readonly id: string;
  readonly name: string;
  /** The compiler or driver, with its version. */
  readonly driver: string;
  /** Whatever else changes its speed: cores, flags, environment variables. */
  readonly settings: Readonly<Record<string, string | number>>;
  /** Where a GPU is on the PCI bus, if its driver tells. */
  readonly busId?: string;
  /** Whether kernels run on the host's own cores. */
  readonly cpu: boolean;
  /** Whether it only imitates a GPU, so that its times say nothing of any real device. */
  readonly emulated?: boolean;
  /**
   * - `shared-builds`: what one process compiles, another can load.
   * - `private-builds`: a kernel runs only in the process that compiled it.
   * - `process-each`: a kernel can change its process in ways that cannot be undone, so each needs a new one.
   */
  readonly hosting: "shared-builds" | "private-builds" | "process-each";
  /** How long a kernel must have run before it is up to speed. One launch is always made. */
  readonly warmUpMs: number;
  /** The tick of its clock, if that is so coarse that short launches must be timed several in a row. */
  readonly resolutionMs?: number;
  /** Whether its users never wait for a launch, since all that follows is queued behind it. */
  readonly detached?: boolean;
  /** Only devices that launch grids of threads have these. */
  readonly limits?: DeviceLimits;
}

/** Begins the name of an emulated device, and so goes wherever its results do. */
export const EMULATED: string = "emulator, not a GPU,";

export interface DeviceLimits {
  readonly groupSize: number;
  readonly groupSides: readonly number[];
  readonly groupsAlongSide?: number;
  readonly localBytes: number;
  readonly bufferBytes: number;
  /** A buffer must be a positive multiple of this many bytes. */
  readonly bufferUnit?: number;
  readonly memoryBytes: number;
}

/** All that is needed to compile one variant of a kernel. */
export interface Program {
  readonly language: Language;
  readonly source: string;
  /** The user's file, if the source came from one. Messages cite it. */
  readonly path?: string | undefined;
  /** Where includes and relative paths in options start. */
  readonly folder: string;
  readonly entry: string;
  readonly macros: Readonly<Record<string, string>>;
  /** For languages without macros. */
  readonly configuration?: Configuration | undefined;
  readonly options: readonly string[];
  /** Changes whenever a file that the source includes does. */
  readonly includes: string;
  /** Whether it includes any but the compiler's own. */
  readonly includesFiles: boolean;
  /** Unknown in a composition. */
  readonly argumentKinds?: readonly ("pointer" | "scalar" | "struct")[] | undefined;
}

export interface DeviceBuffer {
  write(offset: number, bytes: Uint8Array): void;
  /** The result is valid until the buffer is next used. */
  read(offset: number, length: number): Uint8Array | Promise<Uint8Array>;
  release(): void;
}

/** Where a copy starts in each buffer, and its length, in bytes. */
export interface Span {
  readonly to: number;
  readonly from: number;
  readonly bytes: number;
}

export interface Manner {
  /** Launch so many times in a row, and give the time of all. Only for a device with `resolutionMs`. */
  readonly repeats?: number;
  /** Let the process and the device's other work go on meanwhile, if the device can. */
  readonly aside?: boolean;
  /** Nobody needs a composition's time, so the process may go on while the device works. */
  readonly untimed?: boolean;
}

export type LaunchArgument<B = DeviceBuffer> = { readonly name: string } & (
  | {
      readonly kind: "buffer";
      readonly buffer: B;
      readonly type: ElementType;
      readonly bytes: number;
      readonly symbol?: SymbolUse | undefined;
      readonly precision?: Precision | undefined;
      readonly arrangement?: Arrangement | undefined;
      /** Whether it stands in for an array of the host's, which is copied at every call. */
      readonly isCopied?: boolean | undefined;
    }
  | { readonly kind: "value"; readonly packed: Packed }
  | { readonly kind: "local"; readonly bytes: number }
);

export interface Kernel<B = DeviceBuffer> {
  /** If the compiler tells. */
  readonly resources?: Resources | undefined;
  /** Builds what arguments with an arrangement need, if anything is missing. It must come before `enqueue`. */
  ready?(args: readonly LaunchArgument<B>[]): Promise<void> | undefined;
  /** Runs to the end, and gives the kernel's own time in milliseconds. */
  launch(args: readonly LaunchArgument<B>[], grid: Grid | undefined, manner?: Manner): number | Promise<number>;
  /**
   * On a device that works in the host's memory: a quicker way to launch with `args` again and again, but for the
   * arrays and numbers given by name. Nothing is checked, and the kernel is trusted to leave the process as it was.
   */
  shortcut?(args: readonly LaunchArgument<B>[]): (values: Readonly<Record<string, unknown>>) => number;
  /** Starts it and does not wait, on a device that has queues. `onFault` gets what shows late, instead of `finish`. */
  enqueue?(
    args: readonly LaunchArgument<B>[],
    grid: Grid | undefined,
    queue: number,
    onFault?: (fault: Failure) => void,
  ): void;
  /** Gives hardware counters. It may launch several times, each time with new `args()`, which resets the buffers. */
  profile?(args: () => readonly LaunchArgument<B>[], grid: Grid | undefined): Promise<Measurements | undefined>;
  release(): void;
}

export interface Device<B extends DeviceBuffer = DeviceBuffer> {
  readonly info: DeviceInfo;
  /** Makes `compile` quick for these, in any process, if building them together can. It reports no faults. */
  precompile?(programs: readonly Program[]): Promise<void>;
  compile(program: Program): Promise<Kernel<B>>;
  allocate(bytes: number): B;
  /** A buffer that is this very memory, on a device that can work on it in place. */
  borrow?(memory: Uint8Array): B;
  /** Wraps a buffer that the application made with the device's own API, if this is one. */
  adopt?(foreign: object, bytes: number, written: boolean): B | undefined;
  /** May return before it is done, like `enqueue`. */
  copy(to: B, from: B, span: Span, queue: number): void;
  /** Waits for all queues, and throws what went wrong on them. */
  finish(manner?: Manner): void | Promise<void>;
  close(): void;
}

/** Where a device may write. */
export interface Folders {
  /** Kept from run to run. */
  readonly builds: string;
  /** Removed with the process. */
  readonly scratch: string;
}

export interface BackEnd {
  /** Its devices, the most promising first. Throws `Unavailable` rather than give none. */
  find(folders: Folders): Promise<DeviceInfo[]>;
  open(info: DeviceInfo, folders: Folders): Promise<Device>;
}

/** Why a back end cannot be used here, and how to get it. */
export class Unavailable extends Error {
  constructor(
    reason: string,
    readonly remedy: string,
  ) {
    super(reason);
  }
}

/** A fault of one candidate. It becomes that candidate's result, and the run goes on. */
export class Failure extends Error {
  /** `taints`: the process may be damaged, and must not run another candidate. */
  constructor(
    readonly status: Exclude<Status, "ok">,
    message: string,
    readonly taints: boolean = false,
  ) {
    super(message);
  }

  /** Whether the device itself is gone, or the means to build for it. That may be no fault of the candidate. */
  lost: boolean = false;
}
