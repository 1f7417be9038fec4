import { requireRoom } from "../../files/room.js";
import { type BackEnd, type Device, Failure, Unavailable } from "../device.js";
import { withHeadersRecoded } from "../recoded-headers.js";
import { CL, type Handle, OpenCL, REMEDY } from "./api.js";
import { buildKernel, type Session } from "./build.js";
import { findDevices } from "./discovery.js";
import { driverCachesOf } from "./driver-cache.js";
import { ASIDE, type OpenCLBuffer, OpenCLKernel } from "./kernel.js";

const BLOCKING = 1;

/** Any device that the system's ICD loader knows. */
export const backEnd: BackEnd = {
  find: async () => findDevices(new OpenCL()).map(({ info }) => info),

  async open(info, folders): Promise<Device<OpenCLBuffer>> {
    const cl = new OpenCL();
    const device = findDevices(cl).find((found) => found.info.id === info.id)?.handle;
    if (device === undefined) throw new Unavailable(`${info.name} has gone`, REMEDY);
    const context = cl.create("clCreateContext", null, 1, BigUint64Array.of(device), null, null);
    const queues = new Map<number, Handle>();
    const queue = (index: number): Handle => {
      if (!queues.has(index))
        queues.set(index, cl.create("clCreateCommandQueue", context, device, CL.QUEUE_PROFILING_ENABLE));
      return queues.get(index)!;
    };
    const session = { cl, device, context, queue };
    return {
      info,
      allocate: (bytes) => allocate(session, bytes),
      async compile(program) {
        try {
          const recoded = await withHeadersRecoded(program, folders);
          return new OpenCLKernel(session, await buildKernel(session, recoded), info.limits!.localBytes);
        } catch (error) {
          if (error instanceof Failure) requireRoom(driverCachesOf(info), error.message);
          throw error;
        }
      },
      copy(to, from, span, index) {
        if (span.bytes === 0) return;
        cl.call(
          "clEnqueueCopyBuffer",
          queue(index),
          from.handle,
          to.handle,
          span.from,
          span.to,
          span.bytes,
          0,
          null,
          null,
        );
        cl.call("clFlush", queue(index));
      },
      finish(manner) {
        const own = [...queues].flatMap(([index, each]) => (index === ASIDE ? [] : [each]));
        const wait = (): void => {
          for (const each of own) cl.call("clFinish", each);
        };
        // Once the queues are empty, waiting again takes no time, and throws what went wrong.
        return manner?.untimed ? Promise.all(own.map((each) => cl.statusAside("clFinish", each))).then(wait) : wait();
      },
      close() {
        for (const each of queues.values()) cl.status("clReleaseCommandQueue", each);
        cl.status("clReleaseContext", context);
      },
    };
  },
};

function allocate({ cl, context, queue: queueAt }: Session, bytes: number): OpenCLBuffer {
  const queue = queueAt(0);
  const handle = cl.create("clCreateBuffer", context, CL.MEM_READ_WRITE, Math.max(1, bytes), null);
  let copy = new Uint8Array(0);
  return {
    handle,
    write(offset, data) {
      if (data.length > 0)
        cl.call("clEnqueueWriteBuffer", queue, handle, BLOCKING, offset, data.length, data, 0, null, null);
    },
    read(offset, length) {
      if (copy.length < length) copy = new Uint8Array(length);
      if (length > 0) cl.call("clEnqueueReadBuffer", queue, handle, BLOCKING, offset, length, copy, 0, null, null);
      return copy.subarray(0, length);
    },
    release: () => void cl.status("clReleaseMemObject", handle),
  };
}
