import type { DeviceBuffer } from "../device.js";
import type { Driver, Handle } from "./driver.js";

export interface CudaBuffer extends DeviceBuffer {
  readonly address: Handle;
}

/** The stream for launches that other work does not wait for. */
export const ASIDE: number = -1;

/** A device's primary context. It takes much memory on the GPU, so a process that only compiles never makes it. */
export class Context {
  private handle: Handle | undefined;
  private readonly streams = new Map<number, Handle>();

  constructor(
    private readonly driver: Driver,
    private readonly device: number,
  ) {}

  /** The driver, with this context current. The application may use others in between. */
  get cu(): Driver {
    this.handle ??= this.driver.handle("cuDevicePrimaryCtxRetain", this.device);
    this.driver.status("cuCtxSetCurrent", this.handle);
    return this.driver;
  }

  /** Streams run beside each other, but in order with the copies from and to the host. */
  stream(index: number): Handle {
    if (!this.streams.has(index)) this.streams.set(index, this.cu.handle("cuStreamCreate", 0));
    return this.streams.get(index)!;
  }

  allocate(bytes: number): CudaBuffer {
    const address = this.cu.handle("cuMemAlloc", Math.max(1, bytes));
    let copy = new Uint8Array(0);
    return {
      address,
      write: (offset, data) => {
        if (data.length > 0) this.cu.call("cuMemcpyHtoD", address + BigInt(offset), data, data.length);
      },
      read: (offset, length) => {
        if (copy.length < length) copy = new Uint8Array(length);
        if (length > 0) this.cu.call("cuMemcpyDtoH", copy, address + BigInt(offset), length);
        return copy.subarray(0, length);
      },
      release: () => void this.cu.status("cuMemFree", address),
    };
  }

  copy(to: Handle, from: Handle, bytes: number, stream: number): void {
    if (bytes > 0) this.cu.call("cuMemcpyDtoDAsync", to, from, bytes, this.stream(stream));
  }

  finish(): void {
    for (const [index, stream] of this.streams) if (index !== ASIDE) this.cu.call("cuStreamSynchronize", stream);
  }

  close(): void {
    if (this.handle === undefined) return;
    for (const stream of this.streams.values()) this.cu.status("cuStreamDestroy", stream);
    this.driver.status("cuDevicePrimaryCtxRelease", this.device);
    this.streams.clear();
    this.handle = undefined;
  }
}
