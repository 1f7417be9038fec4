import { promisify } from "node:util";
import type { LibraryHandle } from "koffi";
import { Failure, Unavailable } from "../device.js";
import { ffi, hasRoomAside, type NativeFunction } from "../ffi.js";

/** A `cl_context`, `cl_mem` or any other of OpenCL's objects. */
export type Handle = bigint;

/** From the Khronos header CL/cl.h. A test compares them with it. */
export const CL = {
  PLATFORM_NAME: 0x0902,
  PLATFORM_VERSION: 0x0901,
  DEVICE_TYPE_CPU: 2,
  DEVICE_TYPE_ALL: 0xffffffff,
  DEVICE_TYPE: 0x1000,
  DEVICE_MAX_COMPUTE_UNITS: 0x1002,
  DEVICE_MAX_WORK_GROUP_SIZE: 0x1004,
  DEVICE_MAX_WORK_ITEM_SIZES: 0x1005,
  DEVICE_MAX_MEM_ALLOC_SIZE: 0x1010,
  DEVICE_GLOBAL_MEM_SIZE: 0x101f,
  DEVICE_LOCAL_MEM_SIZE: 0x1023,
  DEVICE_NAME: 0x102b,
  DRIVER_VERSION: 0x102d,
  QUEUE_PROFILING_ENABLE: 2,
  MEM_READ_WRITE: 1,
  PROGRAM_BUILD_LOG: 0x1183,
  KERNEL_NUM_ARGS: 0x1191,
  KERNEL_LOCAL_MEM_SIZE: 0x11b2,
  PROFILING_COMMAND_START: 0x1282,
  PROFILING_COMMAND_END: 0x1283,
} as const;

/** The errors that a kernel or its launch can cause. */
export const CL_ERRORS: Readonly<Record<number, string>> = {
  [-2]: "CL_DEVICE_NOT_AVAILABLE",
  [-3]: "CL_COMPILER_NOT_AVAILABLE",
  [-4]: "CL_MEM_OBJECT_ALLOCATION_FAILURE",
  [-5]: "CL_OUT_OF_RESOURCES",
  [-6]: "CL_OUT_OF_HOST_MEMORY",
  [-11]: "CL_BUILD_PROGRAM_FAILURE",
  [-14]: "CL_EXEC_STATUS_ERROR_FOR_EVENTS_IN_WAIT_LIST",
  [-30]: "CL_INVALID_VALUE",
  [-36]: "CL_INVALID_COMMAND_QUEUE",
  [-38]: "CL_INVALID_MEM_OBJECT",
  [-43]: "CL_INVALID_BUILD_OPTIONS",
  [-46]: "CL_INVALID_KERNEL_NAME",
  [-50]: "CL_INVALID_ARG_VALUE",
  [-51]: "CL_INVALID_ARG_SIZE",
  [-52]: "CL_INVALID_KERNEL_ARGS",
  [-54]: "CL_INVALID_WORK_GROUP_SIZE",
  [-55]: "CL_INVALID_WORK_ITEM_SIZE",
  [-61]: "CL_INVALID_BUFFER_SIZE",
  [-63]: "CL_INVALID_GLOBAL_WORK_SIZE",
};

const INFO = "uint32_t, size_t, void *, void *";
const EVENTS = "uint32_t, void *, void *";

const SIGNATURES = {
  clGetPlatformIDs: "int32_t (uint32_t, void *, void *)",
  clGetPlatformInfo: `int32_t (void *, ${INFO})`,
  clGetDeviceIDs: "int32_t (void *, uint64_t, uint32_t, void *, void *)",
  clGetDeviceInfo: `int32_t (void *, ${INFO})`,
  clCreateContext: "void *(void *, uint32_t, void *, void *, void *, void *)",
  clCreateCommandQueue: "void *(void *, void *, uint64_t, void *)",
  clCreateBuffer: "void *(void *, uint64_t, size_t, void *, void *)",
  clEnqueueWriteBuffer: `int32_t (void *, void *, uint32_t, size_t, size_t, void *, ${EVENTS})`,
  clEnqueueReadBuffer: `int32_t (void *, void *, uint32_t, size_t, size_t, void *, ${EVENTS})`,
  clCreateProgramWithSource: "void *(void *, uint32_t, const char **, void *, void *)",
  clBuildProgram: "int32_t (void *, uint32_t, void *, const char *, void *, void *)",
  clGetProgramBuildInfo: `int32_t (void *, void *, ${INFO})`,
  clCreateKernel: "void *(void *, const char *, void *)",
  clGetKernelInfo: `int32_t (void *, ${INFO})`,
  clGetKernelWorkGroupInfo: `int32_t (void *, void *, ${INFO})`,
  clSetKernelArg: "int32_t (void *, uint32_t, size_t, void *)",
  clEnqueueNDRangeKernel: `int32_t (void *, void *, uint32_t, void *, void *, void *, ${EVENTS})`,
  clWaitForEvents: "int32_t (uint32_t, void *)",
  clGetEventProfilingInfo: `int32_t (void *, ${INFO})`,
  clEnqueueCopyBuffer: `int32_t (void *, void *, void *, size_t, size_t, size_t, ${EVENTS})`,
  clFlush: "int32_t (void *)",
  clFinish: "int32_t (void *)",
  clReleaseMemObject: "int32_t (void *)",
  clReleaseCommandQueue: "int32_t (void *)",
  clReleaseContext: "int32_t (void *)",
  clReleaseEvent: "int32_t (void *)",
  clReleaseKernel: "int32_t (void *)",
  clReleaseProgram: "int32_t (void *)",
} as const;

type Name = keyof typeof SIGNATURES;

export const REMEDY: string =
  "Install your GPU's OpenCL driver, or PoCL for the CPU (Debian, Ubuntu: apt install pocl-opencl-icd).";

const LOADERS: Partial<Record<NodeJS.Platform, readonly string[]>> = {
  darwin: ["/System/Library/Frameworks/OpenCL.framework/OpenCL"],
  win32: ["OpenCL.dll"],
};

/** The OpenCL 1.2 calls that we use, through the ICD loader. Sizes and handles are taken to be 64 bits wide. */
export class OpenCL {
  private readonly functions: ReadonlyMap<string, NativeFunction>;

  constructor() {
    const library = openLoader();
    const declared = Object.entries(SIGNATURES);
    this.functions = new Map(declared.map(([name, type]) => [name, library.func(type.replace("(", `${name}(`))]));
  }

  /** Calls a function that returns an error code, and returns it. */
  status(name: Name, ...args: unknown[]): number {
    return this.functions.get(name)!(...args) as number;
  }

  /** Like `status`, on another thread, so that the process goes on meanwhile. */
  async statusAside(name: Name, ...args: unknown[]): Promise<number> {
    if (!hasRoomAside()) return this.status(name, ...args);
    return promisify(this.functions.get(name)!.async as (...args: unknown[]) => void)(...(args as [])) as never;
  }

  /** Calls a function that returns an error code, and throws on an error. */
  call(name: Name, ...args: unknown[]): void {
    const code = this.status(name, ...args);
    if (code !== 0) throw failureOf(name, code);
  }

  /** Calls a function that returns a new object, and takes the place for an error code last. */
  create(name: Name, ...args: unknown[]): Handle {
    const code = new Int32Array(1);
    const handle = this.functions.get(name)!(...args, code) as Handle;
    if (code[0] !== 0) throw failureOf(name, code[0]!);
    return handle;
  }

  /** Calls one of the two functions that list objects. Having none is an error to them, and [] to us. */
  list(name: Name, ...args: unknown[]): Handle[] {
    const count = new Uint32Array(1);
    if (this.status(name, ...args, 0, null, count) !== 0 || count[0] === 0) return [];
    const handles = new BigUint64Array(count[0]!);
    this.call(name, ...args, handles.length, handles, null);
    return [...handles];
  }

  text(name: Name, ...args: unknown[]): string {
    return new TextDecoder().decode(this.info(name, args)).split("\0")[0]!.trim();
  }

  /** A property that is one or more unsigned integers. */
  integers(name: Name, ...args: unknown[]): bigint[] {
    const { buffer, length } = this.info(name, args);
    return length === 4 ? [BigInt(new Uint32Array(buffer)[0]!)] : [...new BigUint64Array(buffer)];
  }

  number(name: Name, ...args: unknown[]): number {
    return Number(this.integers(name, ...args)[0]);
  }

  private info(name: Name, args: readonly unknown[]): Uint8Array {
    const size = new BigUint64Array(1);
    this.call(name, ...args, 0, null, size);
    const bytes = new Uint8Array(Number(size[0]));
    if (bytes.length > 0) this.call(name, ...args, bytes.length, bytes, null);
    return bytes;
  }
}

function openLoader(): LibraryHandle {
  if (/^(arm|ia32)$/.test(process.arch)) throw new Unavailable("this Node is 32-bit", "Use a 64-bit Node.");
  const koffi = ffi();
  const names = LOADERS[process.platform] ?? ["libOpenCL.so.1", "libOpenCL.so"];
  for (const name of names) {
    try {
      return koffi.load(name);
    } catch {
      // The next name may do.
    }
  }
  throw new Unavailable(`the OpenCL loader, ${names[0]}, is not installed`, REMEDY);
}

export function errorName(code: number): string {
  return CL_ERRORS[code] ?? `OpenCL error ${code}`;
}

export function failureOf(name: Name, code: number): Failure {
  // A launch that was refused for its sizes never began. After any other error, a GPU's context may be lost.
  const refused = name === "clEnqueueNDRangeKernel" && [-54, -55, -63].includes(code);
  return new Failure("launch-error", `${name} gave ${errorName(code)}.`, !refused);
}
