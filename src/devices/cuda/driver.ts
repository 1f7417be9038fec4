import type { LibraryHandle } from "koffi";
import { Failure, Unavailable } from "../device.js";
import { ffi, type NativeFunction } from "../ffi.js";

/** A context, module, function, stream or event, or an address in the GPU's memory. */
export type Handle = bigint;

/** From NVIDIA's cuda.h, where each begins with CU_ or CUDA_. A test compares them with it. */
export const CU = {
  DEVICE_ATTRIBUTE_MAX_THREADS_PER_BLOCK: 1,
  DEVICE_ATTRIBUTE_MAX_BLOCK_DIM_X: 2,
  DEVICE_ATTRIBUTE_MAX_BLOCK_DIM_Y: 3,
  DEVICE_ATTRIBUTE_MAX_BLOCK_DIM_Z: 4,
  DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK: 8,
  DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT: 16,
  DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR: 75,
  DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR: 76,
  DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK_OPTIN: 97,
  FUNC_ATTRIBUTE_MAX_DYNAMIC_SHARED_SIZE_BYTES: 8,
  ERROR_INVALID_VALUE: 1,
  ERROR_OUT_OF_MEMORY: 2,
  ERROR_INVALID_IMAGE: 200,
  ERROR_NO_BINARY_FOR_GPU: 209,
  ERROR_INVALID_PTX: 218,
  ERROR_UNSUPPORTED_PTX_VERSION: 222,
  ERROR_NOT_FOUND: 500,
  ERROR_NOT_READY: 600,
  ERROR_LAUNCH_OUT_OF_RESOURCES: 701,
  ERROR_LAUNCH_TIMEOUT: 702,
} as const;

/** Errors that leave the context usable. Any other is taken to stick until the process ends. */
const PASSING: readonly number[] = [
  ...[CU.ERROR_INVALID_VALUE, CU.ERROR_OUT_OF_MEMORY, CU.ERROR_NOT_FOUND, CU.ERROR_LAUNCH_OUT_OF_RESOURCES],
  ...[CU.ERROR_INVALID_IMAGE, CU.ERROR_NO_BINARY_FOR_GPU, CU.ERROR_INVALID_PTX, CU.ERROR_UNSUPPORTED_PTX_VERSION],
];

/** Each function's symbol, as cuda.h's macros name it, and its parameters. All return a `CUresult`. */
export const FUNCTIONS = {
  cuInit: ["cuInit", "uint32_t"],
  cuDriverGetVersion: ["cuDriverGetVersion", "void *"],
  cuGetErrorName: ["cuGetErrorName", "int, void *"],
  cuDeviceGetCount: ["cuDeviceGetCount", "void *"],
  cuDeviceGet: ["cuDeviceGet", "void *, int"],
  cuDeviceGetName: ["cuDeviceGetName", "void *, int, int"],
  cuDeviceGetPCIBusId: ["cuDeviceGetPCIBusId", "void *, int, int"],
  cuDeviceGetAttribute: ["cuDeviceGetAttribute", "void *, int, int"],
  cuDeviceTotalMem: ["cuDeviceTotalMem_v2", "void *, int"],
  cuDevicePrimaryCtxRetain: ["cuDevicePrimaryCtxRetain", "void *, int"],
  cuDevicePrimaryCtxRelease: ["cuDevicePrimaryCtxRelease_v2", "int"],
  cuCtxSetCurrent: ["cuCtxSetCurrent", "void *"],
  cuModuleLoadData: ["cuModuleLoadData", "void *, void *"],
  cuModuleUnload: ["cuModuleUnload", "void *"],
  cuModuleGetFunction: ["cuModuleGetFunction", "void *, void *, const char *"],
  cuModuleGetGlobal: ["cuModuleGetGlobal_v2", "void *, void *, void *, const char *"],
  cuFuncSetAttribute: ["cuFuncSetAttribute", "void *, int, int"],
  cuMemAlloc: ["cuMemAlloc_v2", "void *, size_t"],
  cuMemFree: ["cuMemFree_v2", "uint64_t"],
  cuMemcpyHtoD: ["cuMemcpyHtoD_v2", "uint64_t, void *, size_t"],
  cuMemcpyDtoH: ["cuMemcpyDtoH_v2", "void *, uint64_t, size_t"],
  cuMemcpyDtoDAsync: ["cuMemcpyDtoDAsync_v2", "uint64_t, uint64_t, size_t, void *"],
  cuStreamCreate: ["cuStreamCreate", "void *, uint32_t"],
  cuStreamSynchronize: ["cuStreamSynchronize", "void *"],
  cuStreamDestroy: ["cuStreamDestroy_v2", "void *"],
  cuEventCreate: ["cuEventCreate", "void *, uint32_t"],
  cuEventRecord: ["cuEventRecord", "void *, void *"],
  cuEventQuery: ["cuEventQuery", "void *"],
  cuEventSynchronize: ["cuEventSynchronize", "void *"],
  cuEventElapsedTime: ["cuEventElapsedTime_v2", "void *, void *, void *"],
  cuEventDestroy: ["cuEventDestroy_v2", "void *"],
  cuLaunchKernel: ["cuLaunchKernel", `void *, ${"uint32_t, ".repeat(7)}void *, void *, void *`],
} as const;

export type FunctionName = keyof typeof FUNCTIONS;

/** Drivers before 12.8 have only the first version of this one, which takes the same parameters. */
const MAY_BE_OLDER: FunctionName = "cuEventElapsedTime";

export const REMEDY: string =
  "Install NVIDIA's driver, for CUDA 11.2 or later. Without a GPU, --device emulator runs CUDA kernels on the CPU.";

/** NVIDIA's driver API. Sizes and handles are taken to be 64 bits wide. */
export class Driver {
  private readonly functions: ReadonlyMap<string, NativeFunction>;

  constructor() {
    const library = openLibrary();
    this.functions = new Map((Object.keys(FUNCTIONS) as FunctionName[]).map((name) => [name, declare(library, name)]));
    const code = this.status("cuInit", 0);
    if (code !== 0) throw new Unavailable(`NVIDIA's driver did not start: ${this.errorName(code)}`, REMEDY);
  }

  status(name: FunctionName, ...args: unknown[]): number {
    return this.functions.get(name)!(...args) as number;
  }

  call(name: FunctionName, ...args: unknown[]): void {
    this.require(name, this.status(name, ...args));
  }

  /** Calls a function whose first parameter takes a handle or a size. */
  handle(name: FunctionName, ...args: unknown[]): Handle {
    const result = new BigUint64Array(1);
    this.call(name, result, ...args);
    return result[0]!;
  }

  /** Calls a function whose first parameter takes an `int`. */
  integer(name: FunctionName, ...args: unknown[]): number {
    const result = new Int32Array(1);
    this.call(name, result, ...args);
    return result[0]!;
  }

  /** Calls a function whose first two parameters take a string and its room. */
  text(name: FunctionName, ...args: unknown[]): string {
    const result = Buffer.alloc(256);
    this.call(name, result, result.length, ...args);
    return String(result).split("\0")[0]!;
  }

  /** Throws unless `code` is success. */
  require(name: FunctionName, code: number): void {
    if (code === 0) return;
    const sticks = !PASSING.includes(code);
    const status = code === CU.ERROR_LAUNCH_TIMEOUT ? "timeout" : sticks ? "crash" : "launch-error";
    throw Object.assign(new Failure(status, `${name} gave ${this.errorName(code)}.`, sticks), { lost: sticks });
  }

  private errorName(code: number): string {
    const text = new BigUint64Array(1);
    return this.status("cuGetErrorName", code, text) === 0 ? ffi().decode(text, "const char *") : `CUDA error ${code}`;
  }
}

function openLibrary(): LibraryHandle {
  const koffi = ffi();
  const name = process.platform === "win32" ? "nvcuda.dll" : "libcuda.so.1";
  try {
    return koffi.load(name);
  } catch {
    throw new Unavailable(`NVIDIA's driver, ${name}, is not installed`, REMEDY);
  }
}

function declare(library: LibraryHandle, name: FunctionName): NativeFunction {
  const [symbol, parameters] = FUNCTIONS[name];
  for (const each of name === MAY_BE_OLDER ? [symbol, name] : [symbol]) {
    try {
      return library.func(`int ${each}(${parameters})`);
    } catch {
      // The next name may do.
    }
  }
  throw new Unavailable(`NVIDIA's driver is too old to have ${symbol}`, REMEDY);
}
