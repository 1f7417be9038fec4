import type { DeviceInfo } from "../devices/device.js";
import { Gate } from "./gate.js";

/** Keeps timings apart from all that could disturb them, where several devices of one machine are at work. */
export class Machine {
  private readonly cores = new Gate();
  private readonly cards = new Map<string, Gate>();

  /** With `isStill`, even a GPU is timed only while all else rests. */
  constructor(private readonly isStill: boolean = false) {}

  /** Compiles or checks, beside other such work. */
  preparing<T>(device: DeviceInfo, action: () => Promise<T>): Promise<T> {
    return this.cores.together(() => (device.cpu ? action() : this.cardOf(device).together(action)));
  }

  timing<T>(device: DeviceInfo, action: () => Promise<T>): Promise<T> {
    if (device.cpu || this.isStill) return this.cores.alone(action);
    return this.cores.together(() => this.cardOf(device).alone(action));
  }

  /** For work that takes the whole machine. */
  whole<T>(action: () => Promise<T>): Promise<T> {
    return this.cores.alone(action);
  }

  /** One card may be a device of several back ends. */
  private cardOf({ id, busId = id }: DeviceInfo): Gate {
    if (!this.cards.has(busId)) this.cards.set(busId, new Gate());
    return this.cards.get(busId)!;
  }
}
