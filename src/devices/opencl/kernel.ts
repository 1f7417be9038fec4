import type { Grid } from "../../problem/launch.js";
import { type DeviceBuffer, Failure, type Kernel, type LaunchArgument } from "../device.js";
import { CL, errorName, type Handle } from "./api.js";
import type { Session } from "./build.js";

export interface OpenCLBuffer extends DeviceBuffer {
  readonly handle: Handle;
}

/** A built kernel, timed by the device's own profiling events. */
export class OpenCLKernel implements Kernel<OpenCLBuffer> {
  constructor(
    private readonly session: Session,
    private readonly handle: Handle,
    private readonly maxLocalBytes: number,
  ) {}

  launch(args: readonly LaunchArgument<OpenCLBuffer>[], grid: Grid | undefined): number {
    const { cl, queue } = this.session;
    if (!grid) throw new Failure("launch-error", "an OpenCL kernel needs a launch: { threads, group }.");
    this.bind(args);
    const sizes = (extent?: readonly number[]): BigUint64Array | null =>
      extent ? BigUint64Array.from(extent, BigInt) : null;
    const { threads, group } = grid;
    const event = new BigUint64Array(1);
    cl.call(
      "clEnqueueNDRangeKernel",
      queue,
      this.handle,
      threads.length,
      null,
      sizes(threads),
      sizes(group),
      0,
      null,
      event,
    );
    try {
      cl.call("clWaitForEvents", 1, event);
      const clock = (moment: number): bigint => cl.integers("clGetEventProfilingInfo", event[0], moment)[0]!;
      return Number(clock(CL.PROFILING_COMMAND_END) - clock(CL.PROFILING_COMMAND_START)) / 1e6;
    } finally {
      cl.status("clReleaseEvent", event[0]);
    }
  }

  release(): void {
    this.session.cl.call("clReleaseKernel", this.handle);
  }

  private bind(args: readonly LaunchArgument<OpenCLBuffer>[]): void {
    const { cl, device } = this.session;
    const wanted = cl.number("clGetKernelInfo", this.handle, CL.KERNEL_NUM_ARGS);
    if (wanted !== args.length) {
      throw new Failure("launch-error", `the kernel takes ${wanted} arguments, but the problem gives ${args.length}.`);
    }
    for (const [index, argument] of args.entries()) {
      const code = cl.status("clSetKernelArg", this.handle, index, ...sizeAndValue(argument));
      if (code === 0) continue;
      const which = `argument ${index + 1}, ${argument.name},`;
      throw new Failure(
        "launch-error",
        `${which} does not have the type that the kernel declares (${errorName(code)}).`,
      );
    }
    // Only now is the kernel's own local memory known. PoCL would abort on too much, rather than refuse.
    const localBytes = cl.number("clGetKernelWorkGroupInfo", this.handle, device, CL.KERNEL_LOCAL_MEM_SIZE);
    if (localBytes > this.maxLocalBytes) {
      throw new Failure(
        "launch-error",
        `it needs ${localBytes} bytes of local memory; the device has ${this.maxLocalBytes}.`,
      );
    }
  }
}

function sizeAndValue(argument: LaunchArgument<OpenCLBuffer>): [number, ArrayBufferView | null] {
  if (argument.kind === "local") return [argument.bytes, null];
  if (argument.kind === "buffer") return [8, BigUint64Array.of(argument.buffer.handle)];
  return [argument.packed.bytes.length, Uint8Array.from(argument.packed.bytes)];
}
