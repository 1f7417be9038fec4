import type { Folders, Program } from "../device.js";
import { joinedOptions } from "../dialect/options.js";

/** What a compiler makes of a program. */
export interface Output {
  readonly ptx: string;
  /** Absent if the target is newer than the compiler, which leaves the last step to the driver. */
  readonly cubin: Uint8Array | undefined;
  /** The entry's name in the binary. */
  readonly name: string;
  /** With the assembler's report. */
  readonly log: string;
}

/** NVRTC or nvcc. */
export interface Compiler {
  /** With its version. */
  readonly name: string;
  readonly major: number;
  /** The compute capabilities that it knows, each times ten. */
  readonly targets: readonly number[];
  /** `target` is "sm_80", or "compute_80" for PTX alone. */
  compile(program: Program, target: string, folders: Folders): Promise<Output>;
}

/** What to compile for on a GPU of a compute capability times ten. Nothing if the compiler has dropped that GPU. */
export function targetFor({ targets }: Compiler, capability: number): string | undefined {
  if (targets.includes(capability)) return `sm_${capability}`;
  const older = targets.filter((each) => each < capability);
  return older.length > 0 ? `compute_${Math.max(...older)}` : undefined;
}

export function choosesTarget(options: readonly string[]): boolean {
  return joinedOptions(options).some((option) => /^--?(?:arch|gpu-architecture)=(?:sm|compute)_/.test(option));
}
