import { setTimeout as sleep } from "node:timers/promises";
import type { Grid } from "../../problem/launch.js";
import type { Resources } from "../../problem/result.js";
import { Failure, type Kernel, type LaunchArgument, type Manner } from "../device.js";
import { bindingOf } from "../dialect/binding.js";
import { shapeOf } from "../dialect/shape.js";
import { ffi } from "../ffi.js";
import type { Binary } from "./build.js";
import { ASIDE, type Context, type CudaBuffer } from "./context.js";
import { CU, type Handle } from "./driver.js";

type Arguments = readonly LaunchArgument<CudaBuffer>[];

interface Loaded {
  readonly module: Handle;
  readonly entry: Handle;
  /** The dynamic shared memory that the driver has been told to allow. */
  allowedBytes: number;
}

const ALIGNMENT = 16;

/** A compiled kernel, which is loaded at its first launch and timed by events on its stream. */
export class CudaKernel implements Kernel<CudaBuffer> {
  readonly resources: Resources | undefined;
  private loaded: Loaded | undefined;

  constructor(
    private readonly context: Context,
    private readonly binary: Binary,
    private readonly maxSharedBytes: number,
  ) {
    this.resources = binary.resources;
  }

  launch(args: Arguments, grid: Grid | undefined, manner?: Manner): number | Promise<number> {
    const queue = manner?.aside ? ASIDE : 0;
    const start = this.prepare(args, grid, queue);
    const [{ cu }, stream] = [this.context, this.context.stream(queue)];
    const events = [cu.handle("cuEventCreate", 0), cu.handle("cuEventCreate", 0)] as const;
    try {
      cu.call("cuEventRecord", events[0], stream);
      start();
      cu.call("cuEventRecord", events[1], stream);
    } catch (error) {
      this.destroy(events);
      throw error;
    }
    return manner?.aside ? this.passing(events[1]).then(() => this.timeOf(events)) : this.timeOf(events);
  }

  enqueue(args: Arguments, grid: Grid | undefined, queue: number): void {
    this.prepare(args, grid, queue)();
  }

  release(): void {
    if (this.loaded) this.context.cu.status("cuModuleUnload", this.loaded.module);
    this.loaded = undefined;
  }

  /** Does all that must not be timed, and gives the rest. */
  private prepare(args: Arguments, grid: Grid | undefined, queue: number): () => void {
    const { context, binary } = this;
    const { groups, group } = shapeOf(grid);
    const { passed, copies, dynamicSharedBytes } = bindingOf(args, "cuda", binary.parameters, binary.symbols);
    const { module, entry } = this.load(dynamicSharedBytes);
    for (const { to, from } of copies) {
      context.copy(
        context.cu.handle("cuModuleGetGlobal", null, module, to.symbol),
        from.buffer.address,
        from.bytes,
        queue,
      );
    }
    const [{ cu }, stream, parameters] = [context, context.stream(queue), parametersOf(passed)];
    return () => {
      const code = cu.status(
        "cuLaunchKernel",
        entry,
        ...groups,
        ...group,
        dynamicSharedBytes,
        stream,
        parameters,
        null,
      );
      if (code !== CU.ERROR_LAUNCH_OUT_OF_RESOURCES) return cu.require("cuLaunchKernel", code);
      const each = binary.resources ? `, at ${binary.resources.registers} for each thread` : "";
      throw new Failure(
        "launch-error",
        `a group of ${group.join(" x ")} needs more registers than the GPU has${each}.`,
      );
    };
  }

  private load(dynamicBytes: number): Loaded {
    const { cu } = this.context;
    const { image, name, resources } = this.binary;
    const bytes = dynamicBytes + (resources?.sharedBytes ?? 0);
    if (bytes > this.maxSharedBytes) {
      throw new Failure(
        "launch-error",
        `it needs ${bytes} bytes of shared memory; the device has ${this.maxSharedBytes}.`,
      );
    }
    if (!this.loaded) {
      const module = cu.handle("cuModuleLoadData", image);
      this.loaded = { module, entry: cu.handle("cuModuleGetFunction", module, name), allowedBytes: 0 };
    }
    // More than 48 KiB in all has to be asked for.
    if (dynamicBytes > this.loaded.allowedBytes) {
      cu.call("cuFuncSetAttribute", this.loaded.entry, CU.FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES, dynamicBytes);
      this.loaded.allowedBytes = dynamicBytes;
    }
    return this.loaded;
  }

  private async passing(event: Handle): Promise<void> {
    while (this.context.cu.status("cuEventQuery", event) === CU.ERROR_NOT_READY) await sleep(1);
  }

  private timeOf(events: readonly [Handle, Handle]): number {
    const { cu } = this.context;
    try {
      const milliseconds = new Float32Array(1);
      cu.call("cuEventSynchronize", events[1]);
      cu.call("cuEventElapsedTime", milliseconds, ...events);
      return milliseconds[0]!;
    } finally {
      this.destroy(events);
    }
  }

  private destroy(events: readonly Handle[]): void {
    for (const event of events) this.context.cu.status("cuEventDestroy", event);
  }
}

/** A pointer to each value, and after those the values themselves, so that they live as long as the pointers. */
function parametersOf(args: Arguments): Uint8Array {
  const values = args.map((each) =>
    each.kind === "value"
      ? each.packed.bytes
      : new Uint8Array(BigUint64Array.of((each as { buffer: CudaBuffer }).buffer.address).buffer),
  );
  const room = (bytes: number): number => (Math.floor(bytes / ALIGNMENT) + 1) * ALIGNMENT;
  let offset = room(8 * values.length);
  const block = new Uint8Array(new ArrayBuffer(values.reduce((sum, { length }) => sum + room(length), offset)));
  const [pointers, base] = [new BigUint64Array(block.buffer), ffi().address(block)];
  for (const [index, value] of values.entries()) {
    pointers[index] = base + BigInt(offset);
    block.set(value, offset);
    offset += room(value.length);
  }
  return block;
}
