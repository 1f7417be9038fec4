import { type DeviceBuffer, Failure, type Span } from "./device.js";

/** A buffer that JavaScript can reach directly. */
export interface HostBuffer extends DeviceBuffer {
  readonly memory: Uint8Array;
  read(offset: number, length: number): Uint8Array;
}

export function hostBuffer(memory: Uint8Array, release: () => void = () => {}): HostBuffer {
  const { length } = memory;
  const attached = (): Uint8Array => {
    if (memory.length === length) return memory;
    throw new Failure("crash", "it transferred an argument's ArrayBuffer away.", true);
  };
  return {
    memory,
    write: (offset, data) => attached().set(data, offset),
    read: (offset, count) => attached().subarray(offset, offset + count),
    release,
  };
}

/** The part of `Device` that is the same wherever kernels are plain calls on the host's memory. */
export const HOST_MEMORY = {
  borrow: (memory: Uint8Array): HostBuffer => hostBuffer(memory),
  copy: (to: HostBuffer, from: HostBuffer, span: Span): void => to.write(span.to, from.read(span.from, span.bytes)),
  finish(): void {},
  close(): void {},
} as const;
