import type { Grid } from "../problem/launch.js";
import type { PlainArgument, PlainBuffer } from "../problem/plain-argument.js";
import type { Device, Kernel, LaunchArgument, Manner, Program } from "./device.js";
import { perform, type Stage } from "./steps.js";

/** One candidate: all that is needed to build and launch it. But for its functions, it can go to another process. */
export interface Job {
  /** Identifies the candidate within its problem. */
  readonly key: string;
  /** One for each kernel. Candidates that differ only in their launch have programs with the same key. */
  readonly programs: readonly (Program & { readonly key: string })[];
  /** The files that building it may read, for a machine that does not have them. */
  readonly files?: readonly string[] | undefined;
  readonly grid?: Grid | undefined;
  readonly args: readonly PlainArgument[];
  /** Runs a composition's host function, and gives the time of all of it. */
  readonly conduct?: ((stage: Stage, args: readonly PlainArgument[]) => Promise<number>) | undefined;
  /** Works out the arrangements anew, for a call with scalars of its own. */
  readonly arrange?: (<T extends PlainArgument>(args: readonly T[]) => T[]) | undefined;
}

/** A job with its kernels compiled. */
export interface Executable {
  readonly job: Job;
  readonly kernels: readonly Kernel[];
}

/** Runs a job to its end on these arguments, and gives its time. */
export function execute(
  device: Device,
  { job, kernels }: Executable,
  args: readonly LaunchArgument[],
  manner?: Manner,
): number | Promise<number> {
  if (!job.conduct) return kernels[0]!.launch(args, job.grid, manner);
  return job.conduct((steps) => perform(device, kernels, args, steps, manner), args);
}

export function bufferIn({ args }: Pick<Job, "args">, name: string): PlainBuffer {
  return args.find((each) => each.name === name) as PlainBuffer;
}
