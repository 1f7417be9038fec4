import { MAX_STATIC_SHARED_BYTES } from "../../gpu/occupancy.js";
import type { Grid } from "../../problem/launch.js";
import type { Product } from "../build-cache.js";
import { Failure, type Kernel, type LaunchArgument, type Program } from "../device.js";
import { shapeOf } from "../dialect/shape.js";
import { ffi } from "../ffi.js";
import type { HostBuffer } from "../host-memory.js";
import type { Build } from "./build.js";
import { launchText, localBytesOf, requireSharedFits, SPACES } from "./launch-text.js";
import { loadModule, type Module } from "./library.js";

const WARP = 32;

/** A built kernel. It is loaded at its first launch, so a process that only compiles runs none of its code. */
export class EmulatedKernel implements Kernel<HostBuffer> {
  private module: Module | undefined;

  constructor(
    private readonly runtime: Product,
    private readonly build: Build,
    private readonly program: Program,
  ) {}

  launch(args: readonly LaunchArgument<HostBuffer>[], grid: Grid | undefined): number {
    this.module ??= loadModule(this.runtime, this.build.library);
    const { module } = this;
    const text = launchText({
      ...{ module: module.describe(), language: this.program.language, args, shape: shapeOf(grid) },
      ...{ isInstrumented: this.build.isInstrumented, width: WARP },
      addressOf: ({ buffer }) => ffi().address(buffer.memory),
    });
    const started = performance.now();
    const fault = module.launch(text);
    const elapsed = performance.now() - started;
    if (fault) throw new Failure("crash", fault);
    // A compiler for a GPU drops shared variables that are never used, so those do not count.
    const shared = module.describe().variables.filter(({ space, isUsed }) => SPACES[space] === "shared" && isUsed);
    const fixed = shared.reduce((sum, { bytes }) => sum + bytes, 0);
    if (this.program.language === "cuda" && fixed > MAX_STATIC_SHARED_BYTES) {
      throw new Failure(
        "launch-error",
        `it declares ${fixed} bytes of shared memory; CUDA allows ${MAX_STATIC_SHARED_BYTES}, and more only as dynamic.`,
      );
    }
    requireSharedFits(fixed + localBytesOf(args));
    return elapsed;
  }

  release(): void {
    this.module?.release();
    this.module = undefined;
  }
}
