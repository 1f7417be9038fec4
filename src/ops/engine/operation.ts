import type { TypedArray } from "../../problem/elements.js";
import type { Problem } from "../../problem/problem.js";
import type { Size } from "../../problem/size.js";
import type { KernelOptions } from "../../runtime/options.js";
import type { Configuration } from "../../space/parameter.js";
import type { Site } from "./site.js";

/** An operation's arrays, by the names of its problems' buffers. */
export type Buffers<T extends TypedArray = Uint8Array> = Readonly<Record<string, T>>;

/** One operation on one shape. */
export interface Operation<T extends TypedArray = Uint8Array> {
  /** Plans are stored under the name and the size, which must cover all that changes the problems. */
  readonly name: string;
  readonly size: Size;
  /** Of the array. */
  readonly bytes: number;
  /** Whether its plan checks all that the kernel relies on, and gives the same names at every run. */
  readonly checksArrays?: boolean;
  /** The TypeScript version. */
  plain(buffers: Buffers<T>): void;
  /**
   * For each back end that it runs on, a problem. Its `defaults` are the estimate, and are trusted to be right: other
   * configurations must give the same bytes, or in buffers of floats the same but for rounding.
   */
  readonly problems: Readonly<Record<string, (site: Site) => Problem | Promise<Problem>>>;
  /** Fills a buffer with data to tune on, where arbitrary bits will not do. */
  fill?(name: string, bytes: Uint8Array): void;
  /** Changes how it is tuned at effort `measure`. */
  tuning?(site: Site, problem: Problem): KernelOptions | Promise<KernelOptions>;
}

export interface PlanOptions {
  /** "estimate" (the default) takes a stored plan or a predicted one. "measure" tunes, unless that has been done. */
  readonly effort?: "estimate" | "measure" | undefined;
  /** "c", "opencl", "cuda", "webgpu", an id from `kernelsmith devices`, or "js". Default: "c", or "js" for a small array. */
  readonly device?: string | undefined;
  /** Run this configuration, instead of choosing one. Parameters that it lacks are as estimated. */
  readonly configuration?: Configuration | undefined;
  /** The folder of the store and the build cache. */
  readonly home?: string | undefined;
}

export const EFFORTS: readonly PlanOptions["effort"][] = ["estimate", "measure"];

export const PLAN_KEYS: readonly (keyof PlanOptions)[] = ["effort", "device", "configuration", "home"];

/** What every plan says of itself. */
export interface PlanFacts {
  /** "js" for the TypeScript version. */
  readonly device: string;
  readonly configuration: Configuration | undefined;
  readonly origin: "estimated" | "measured" | "given" | "plain";
  /** The time of the last run on the device, without copies to and from it. */
  readonly lastMs: number | undefined;
}
