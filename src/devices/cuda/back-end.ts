import { MAX_BUFFER_BYTES } from "../../problem/elements.js";
import { type BackEnd, type Device, type DeviceInfo, type Folders, Unavailable } from "../device.js";
import { buildBinary } from "./build.js";
import type { Compiler } from "./compiler.js";
import { Context, type CudaBuffer } from "./context.js";
import { CU, Driver, REMEDY } from "./driver.js";
import { CudaKernel } from "./kernel.js";
import { findCompiler } from "./toolkits.js";

interface Found {
  readonly info: DeviceInfo;
  readonly handle: number;
  /** Times ten. */
  readonly capability: number;
  readonly compiler: Compiler;
}

/** NVIDIA's GPUs, through the driver API. */
export const backEnd: BackEnd = {
  async find(folders) {
    const cu = new Driver();
    const ordinals = Array.from({ length: cu.integer("cuDeviceGetCount") }, (_, ordinal) => ordinal);
    // An old card for the display must not hide a newer one.
    const outcomes = await Promise.allSettled(ordinals.map((ordinal) => describe(cu, ordinal, folders)));
    const devices = outcomes.flatMap((outcome) => (outcome.status === "fulfilled" ? [outcome.value.info] : []));
    if (devices.length > 0) return devices;
    throw outcomes[0]?.status === "rejected"
      ? outcomes[0].reason
      : new Unavailable("NVIDIA's driver found no GPU", REMEDY);
  },

  async open(info, folders): Promise<Device<CudaBuffer>> {
    const cu = new Driver();
    const { handle, capability, compiler } = await describe(cu, Number(info.id.split(":")[1]), folders);
    const context = new Context(cu, handle);
    return {
      info,
      allocate: (bytes) => context.allocate(bytes),
      compile: async (program) =>
        new CudaKernel(context, await buildBinary(compiler, program, capability, folders), info.limits!.localBytes),
      copy: (to, from, span, queue) =>
        context.copy(to.address + BigInt(span.to), from.address + BigInt(span.from), span.bytes, queue),
      finish: () => context.finish(),
      close: () => context.close(),
    };
  },
};

async function describe(cu: Driver, ordinal: number, folders: Folders): Promise<Found> {
  const handle = cu.integer("cuDeviceGet", ordinal);
  const attribute = (name: keyof typeof CU): number => cu.integer("cuDeviceGetAttribute", CU[name], handle);
  const [major, minor] = [
    attribute("DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR"),
    attribute("DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR"),
  ];
  const version = cu.integer("cuDriverGetVersion");
  const driverMajor = Math.floor(version / 1000);
  const compiler = await findCompiler(10 * major + minor, driverMajor, folders);
  const memoryBytes = Number(cu.handle("cuDeviceTotalMem", handle));
  const info: DeviceInfo = {
    id: `cuda:${ordinal}`,
    name: cu.text("cuDeviceGetName", handle),
    busId: cu.text("cuDeviceGetPCIBusId", handle),
    driver: `CUDA ${driverMajor}.${(version % 1000) / 10}, ${compiler.name}`,
    settings: {
      computeCapability: `${major}.${minor}`,
      computeUnits: attribute("DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT"),
    },
    cpu: false,
    hosting: "shared-builds",
    warmUpMs: 0,
    limits: {
      groupSize: attribute("DEVICE_ATTRIBUTE_MAX_THREADS_PER_BLOCK"),
      groupSides: (["X", "Y", "Z"] as const).map((axis) => attribute(`DEVICE_ATTRIBUTE_MAX_BLOCK_DIM_${axis}`)),
      localBytes: Math.max(
        attribute("DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK"),
        attribute("DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK_OPTIN"),
      ),
      bufferBytes: Math.min(memoryBytes, MAX_BUFFER_BYTES),
      memoryBytes,
    },
  };
  return { info, handle, capability: 10 * major + minor, compiler };
}
