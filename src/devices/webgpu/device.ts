import { InputError } from "../../errors/input-error.js";
import type { Device, DeviceInfo } from "../device.js";
import { compile, type WebGpuBuffer } from "./kernel.js";
import { Session, USAGE } from "./session.js";

/** Browsers round timestamps to 0.1 ms. Without those, a launch is timed by a round trip to the GPU. */
const RESOLUTION_MS = { timestamps: 0.1, roundTrip: 1 } as const;

export function describe(
  adapter: GPUAdapterInfo | undefined,
  { limits, features }: GPUAdapter | GPUDevice,
): DeviceInfo {
  const { vendor, architecture, device, description, isFallbackAdapter = false } = adapter ?? {};
  const timestamps = features.has("timestamp-query");
  return {
    id: "webgpu",
    name: [vendor, architecture, device].filter((part) => part).join(" ") || "an unnamed GPU",
    driver: description || "WebGPU",
    settings: { clock: timestamps ? "timestamp queries" : "wall clock" },
    cpu: isFallbackAdapter,
    hosting: "private-builds",
    warmUpMs: 0,
    resolutionMs: RESOLUTION_MS[timestamps ? "timestamps" : "roundTrip"],
    detached: true,
    limits: {
      groupSize: limits.maxComputeInvocationsPerWorkgroup,
      groupSides: [limits.maxComputeWorkgroupSizeX, limits.maxComputeWorkgroupSizeY, limits.maxComputeWorkgroupSizeZ],
      groupsAlongSide: limits.maxComputeWorkgroupsPerDimension,
      localBytes: limits.maxComputeWorkgroupStorageSize,
      bufferBytes: Math.min(limits.maxStorageBufferBindingSize, limits.maxBufferSize),
      bufferUnit: 4,
      // WebGPU does not tell how much memory there is.
      memoryBytes: limits.maxBufferSize,
    },
  };
}

/** Drives a `GPUDevice`, which may be the application's own. */
export function deviceOn(gpu: GPUDevice, info: DeviceInfo, close: () => void = () => {}): Device<WebGpuBuffer> {
  const session = new Session(gpu);
  const usage = USAGE.STORAGE | USAGE.UNIFORM | USAGE.COPY_SRC | USAGE.COPY_DST;
  const wrap = (handle: GPUBuffer, release: () => void): WebGpuBuffer => ({
    handle,
    write: (offset, bytes) => session.scoped(() => gpu.queue.writeBuffer(handle, offset, unshared(bytes))),
    read: (offset, length) => session.download(handle, offset, length),
    release,
  });
  return {
    info,
    compile: (program) => compile(session, program),
    allocate(size) {
      const handle = session.scoped(() => gpu.createBuffer({ size, usage }));
      return wrap(handle, () => handle.destroy());
    },
    adopt(foreign, bytes, written) {
      const handle = foreign as GPUBuffer;
      if (typeof handle.usage !== "number") return undefined;
      if (handle.size < bytes) throw new InputError(`the GPUBuffer has ${handle.size} bytes, and needs ${bytes}.`);
      const needed = USAGE.COPY_SRC | (written ? USAGE.COPY_DST : 0);
      if ((handle.usage & needed) === needed) return wrap(handle, () => {});
      const flags = written ? "COPY_SRC and COPY_DST" : "COPY_SRC";
      throw new InputError(`the GPUBuffer needs ${flags} in its usage, so that candidates can be checked on copies.`);
    },
    copy: (to, from, span) =>
      session.submit((encoder) => encoder.copyBufferToBuffer(from.handle, span.from, to.handle, span.to, span.bytes)),
    finish: () => session.settle(),
    close,
  };
}

/** Dawn in Node crashes on shared memory. */
function unshared(bytes: Uint8Array): Uint8Array<ArrayBuffer> {
  const isShared = bytes.buffer[Symbol.toStringTag] === "SharedArrayBuffer";
  return isShared ? new Uint8Array(bytes) : (bytes as Uint8Array<ArrayBuffer>);
}
