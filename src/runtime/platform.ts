import type { Device } from "../devices/device.js";
import type { Job } from "../devices/job.js";
import type { Specimen } from "../devices/rig.js";
import type { Problem } from "../problem/problem.js";
import type { StrategyFactory } from "../search/strategy.js";
import type { Configuration } from "../space/parameter.js";
import type { Shelf } from "../store/groups.js";

/** What differs between Node and a browser. The rest of this folder runs in both. */
export interface Platform {
  readonly device: Device;
  /** How many candidates are built in one round, beside the application. */
  readonly parallel: number;
  /** What applies where a kernel's options are silent. */
  readonly defaults: { readonly frozen?: boolean | undefined; readonly verbose?: boolean | undefined };
  /** The problem to tune in place of one with `rewrite`. */
  rewritten?(problem: Problem): Promise<Problem>;
  /** Reads a problem's sources. It refuses a language that the device does not run. */
  load(problem: Problem): Promise<(configuration: Configuration) => Job>;
  shelf(name: string, problem: Problem): Shelf;
  /** Resolves once the event loop has had a turn. */
  pause(): Promise<void>;
  strategyNamed?(name: string): StrategyFactory;
  vetter?(timeoutMs: number): Vetter;
  close(): void;
}

/** Runs candidates in another process. */
export interface Vetter {
  /** Throws a `Failure` if the job crashes, hangs or miscomputes there. */
  vet(job: Job, specimens: readonly Specimen[]): Promise<void>;
  close(): Promise<void>;
}
