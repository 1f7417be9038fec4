import type { Grid } from "../../problem/launch.js";
import { type DeviceBuffer, Failure, type Kernel, type LaunchArgument, type Manner } from "../device.js";
import { CL, errorName, failureOf, type Handle } from "./api.js";
import type { Session } from "./build.js";

export interface OpenCLBuffer extends DeviceBuffer {
  readonly handle: Handle;
}

/** The queue for launches that other work does not wait for. */
export const ASIDE: number = -1;

const NANOSECONDS = new BigUint64Array(1);

type Arguments = readonly LaunchArgument<OpenCLBuffer>[];

/** A built kernel, timed by the device's own profiling events. */
export class OpenCLKernel implements Kernel<OpenCLBuffer> {
  /** What the driver holds from the last launch. */
  private bound: Arguments | undefined;

  constructor(
    private readonly session: Session,
    private readonly handle: Handle,
    private readonly maxLocalBytes: number,
  ) {}

  launch(args: Arguments, grid: Grid | undefined, manner?: Manner): number | Promise<number> {
    const { cl } = this.session;
    const event = new BigUint64Array(1);
    this.start(args, grid, manner?.aside ? ASIDE : 0, event);
    if (!manner?.aside) return this.timeOf(event[0]!, cl.status("clWaitForEvents", 1, event));
    return cl.statusAside("clWaitForEvents", 1, event).then((code) => this.timeOf(event[0]!, code));
  }

  enqueue(args: Arguments, grid: Grid | undefined, queue: number): void {
    this.start(args, grid, queue, null);
    this.session.cl.call("clFlush", this.session.queue(queue));
  }

  release(): void {
    this.session.cl.call("clReleaseKernel", this.handle);
  }

  private start(args: Arguments, grid: Grid | undefined, index: number, event: BigUint64Array | null): void {
    const { cl, queue } = this.session;
    if (!grid) throw new Failure("launch-error", "an OpenCL kernel needs a launch: { threads, group }.");
    const { bound } = this;
    if (args.length !== bound?.length || args.some((argument, at) => argument !== bound[at])) this.bind(args);
    const { length } = grid.threads;
    const [threads, group] = [grid.threads, grid.group].map((sizes) =>
      sizes ? new BigUint64Array(sizes.map(BigInt)) : null,
    );
    cl.call("clEnqueueNDRangeKernel", queue(index), this.handle, length, null, threads, group, 0, null, event);
  }

  /** `code` is what waiting for the event gave. */
  private timeOf(event: Handle, code: number): number {
    const { cl } = this.session;
    const clock = (moment: number): bigint => {
      cl.call("clGetEventProfilingInfo", event, moment, 8, NANOSECONDS, null);
      return NANOSECONDS[0]!;
    };
    try {
      if (code !== 0) throw failureOf("clWaitForEvents", code);
      return Number(clock(CL.PROFILING_COMMAND_END) - clock(CL.PROFILING_COMMAND_START)) / 1e6;
    } finally {
      cl.status("clReleaseEvent", event);
    }
  }

  private bind(args: Arguments): void {
    this.bound = undefined;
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
    this.bound = args;
  }
}

function sizeAndValue(argument: LaunchArgument<OpenCLBuffer>): [number, ArrayBufferView | null] {
  if (argument.kind === "local") return [argument.bytes, null];
  if (argument.kind === "buffer") return [8, BigUint64Array.of(argument.buffer.handle)];
  return [argument.packed.bytes.length, Uint8Array.from(argument.packed.bytes)];
}
