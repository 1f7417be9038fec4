import { type DeviceInfo, Unavailable } from "../device.js";
import { hostSettings } from "../host.js";
import { CL, type Handle, type OpenCL, REMEDY } from "./api.js";

export interface Found {
  readonly handle: Handle;
  readonly info: DeviceInfo;
}

/** Every device of every platform, GPUs first. */
export function findDevices(cl: OpenCL): Found[] {
  const platforms = cl.list("clGetPlatformIDs");
  const found = platforms.flatMap((platform, platformIndex) =>
    cl.list("clGetDeviceIDs", platform, CL.DEVICE_TYPE_ALL).map((handle, deviceIndex) => ({
      handle,
      info: describe(cl, platform, handle, `opencl:${platformIndex}:${deviceIndex}`),
    })),
  );
  if (found.length > 0) return found.sort((a, b) => Number(a.info.cpu) - Number(b.info.cpu));
  const reason = platforms.length === 0 ? "the OpenCL loader found no driver" : "no OpenCL driver found a device";
  throw new Unavailable(reason, REMEDY);
}

function describe(cl: OpenCL, platform: Handle, device: Handle, id: string): DeviceInfo {
  const number = (property: number): number => cl.number("clGetDeviceInfo", device, property);
  const text = (property: number): string => cl.text("clGetDeviceInfo", device, property);
  const cpu = (number(CL.DEVICE_TYPE) & CL.DEVICE_TYPE_CPU) !== 0;
  return {
    id,
    name: text(CL.DEVICE_NAME),
    driver: `${cl.text("clGetPlatformInfo", platform, CL.PLATFORM_NAME)} ${text(CL.DRIVER_VERSION)}`,
    settings: {
      platform: cl.text("clGetPlatformInfo", platform, CL.PLATFORM_VERSION),
      computeUnits: number(CL.DEVICE_MAX_COMPUTE_UNITS),
      ...(cpu ? hostSettings(/^POCL_(?!CACHE_DIR|KERNEL_CACHE|DEBUG)/) : {}),
    },
    cpu,
    // PoCL generates code at the first launch, for that group size, so a program's binary would save little.
    hosting: "private-builds",
    warmUpMs: 0,
    limits: {
      groupSize: number(CL.DEVICE_MAX_WORK_GROUP_SIZE),
      groupSides: cl.integers("clGetDeviceInfo", device, CL.DEVICE_MAX_WORK_ITEM_SIZES).map(Number),
      localBytes: number(CL.DEVICE_LOCAL_MEM_SIZE),
      bufferBytes: number(CL.DEVICE_MAX_MEM_ALLOC_SIZE),
      memoryBytes: number(CL.DEVICE_GLOBAL_MEM_SIZE),
    },
  };
}
