import { type DeviceBuffer, Failure } from "../device.js";
import { ffi } from "../ffi.js";

export interface HostBuffer extends DeviceBuffer {
  readonly address: bigint;
}

/** runtime.c, which explains each of these. A mode is a `fenv_t`. */
export interface Runtime {
  allocate(bytes: number): HostBuffer;
  captureMode(): Uint8Array;
  enterMode(mode: Uint8Array): void;
  leaveMode(): void;
  resetTeam(mode: Uint8Array): void;
}

export function loadRuntime(path: string): Runtime {
  const library = ffi().load(path);
  const allocate = library.func("void *allocate(size_t)");
  const capture = library.func("void capture_mode(void *)");
  const modeSize = Number(library.func("size_t mode_size()")());
  library.func("void remember_host()")();
  return {
    allocate(bytes) {
      const address: bigint | null = allocate(bytes);
      if (!address) throw new Failure("launch-error", `there is no memory for a buffer of ${bytes} bytes.`);
      const memory = new Uint8Array(ffi().view(address, bytes));
      return {
        address,
        write: (offset, data) => memory.set(data, offset),
        read: (offset, length) => memory.subarray(offset, offset + length),
      };
    },
    captureMode() {
      const mode = new Uint8Array(modeSize);
      capture(mode);
      return mode;
    },
    enterMode: library.func("void enter_mode(void *)"),
    leaveMode: library.func("void leave_mode()"),
    resetTeam: library.func("void reset_team(void *)"),
  };
}
