import { type BackEnd, type Device, Unavailable } from "../device.js";
import { CL, OpenCL, REMEDY } from "./api.js";
import { buildKernel, type Session } from "./build.js";
import { findDevices } from "./discovery.js";
import { type OpenCLBuffer, OpenCLKernel } from "./kernel.js";

const BLOCKING = 1;

/** Any device that the system's ICD loader knows. */
export const backEnd: BackEnd = {
  find: async () => findDevices(new OpenCL()).map(({ info }) => info),

  async open(info): Promise<Device<OpenCLBuffer>> {
    const cl = new OpenCL();
    const device = findDevices(cl).find((found) => found.info.id === info.id)?.handle;
    if (device === undefined) throw new Unavailable(`${info.name} has gone`, REMEDY);
    const context = cl.create("clCreateContext", null, 1, BigUint64Array.of(device), null, null);
    const queue = cl.create("clCreateCommandQueue", context, device, CL.QUEUE_PROFILING_ENABLE);
    const session = { cl, device, context, queue };
    return {
      info,
      allocate: (bytes) => allocate(session, bytes),
      compile: async (program) => new OpenCLKernel(session, buildKernel(session, program), info.limits!.localBytes),
    };
  },
};

function allocate({ cl, context, queue }: Session, bytes: number): OpenCLBuffer {
  const handle = cl.create("clCreateBuffer", context, CL.MEM_READ_WRITE, bytes, null);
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
  };
}
