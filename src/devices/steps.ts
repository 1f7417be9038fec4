import type { Grid } from "../problem/launch.js";
import type { PlainArgument, PlainBuffer } from "../problem/plain-argument.js";
import type { Device, DeviceBuffer, Failure, Kernel, LaunchArgument, Manner, Span } from "./device.js";

/** What a composition's host function asks of a device. Buffers go by name, and offsets are in bytes. */
export type Step =
  | {
      readonly kind: "launch";
      readonly kernel: number;
      readonly args: readonly PlainArgument[];
      readonly grid: Grid | undefined;
      readonly queue: number;
    }
  | { readonly kind: "copy"; readonly to: string; readonly from: string; readonly span: Span; readonly queue: number }
  | { readonly kind: "write"; readonly name: string; readonly offset: number; readonly bytes: Uint8Array }
  | { readonly kind: "barrier" }
  | { readonly kind: "read"; readonly name: string; readonly bytes: number };

export interface Performance {
  readonly ms: number;
  /** A copy of the buffer, if the last step read one. */
  readonly bytes?: Uint8Array | undefined;
}

/** Performs steps to their end, in this process or another. */
export type Stage = (steps: readonly Step[]) => Promise<Performance>;

export async function perform(
  device: Device,
  kernels: readonly Kernel[],
  args: readonly LaunchArgument[],
  steps: readonly Step[],
  manner?: Manner,
): Promise<Performance> {
  const named = (name: string): LaunchArgument & { buffer: DeviceBuffer; bytes: number } =>
    args.find((argument) => argument.name === name) as never;
  let started = performance.now();
  let bytes: Uint8Array | undefined;
  // Other work may be going on beside this, and must not get its errors.
  const faults: Failure[] = [];
  const onFault = (fault: Failure): void => void faults.push(fault);
  try {
    for (const step of steps) {
      if (step.kind === "launch") {
        const kernel = kernels[step.kernel]!;
        const bound = step.args.map((each) => (each.kind === "buffer" ? arranged(named(each.name), each) : each));
        const [asked, preparing] = [performance.now(), kernel.ready?.(bound)];
        if (preparing) started += await preparing.then(() => performance.now() - asked);
        if (kernel.enqueue) kernel.enqueue(bound, step.grid, step.queue, onFault);
        else {
          // The kernel's own time stands in for the call's, which may include loading it.
          const before = performance.now();
          const ms = await kernel.launch(bound, step.grid);
          started += performance.now() - before - ms;
        }
      } else if (step.kind === "copy")
        device.copy(named(step.to).buffer, named(step.from).buffer, step.span, step.queue);
      else {
        await device.finish();
        if (step.kind === "write") named(step.name).buffer.write(step.offset, step.bytes);
        if (step.kind === "read") bytes = (await named(step.name).buffer.read(0, step.bytes)).slice();
      }
    }
  } finally {
    await device.finish(manner);
  }
  if (faults[0]) throw faults[0];
  return { ms: performance.now() - started, bytes };
}

/** A buffer without an arrangement stays the same object, which spares a kernel binding it again. */
function arranged<T extends LaunchArgument>(buffer: T, { arrangement }: PlainBuffer): T {
  return arrangement ? { ...buffer, arrangement } : buffer;
}
