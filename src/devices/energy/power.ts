import type { Observer } from "../../problem/observer.js";
import { type DeviceInfo, Unavailable } from "../device.js";
import { openNvml } from "./nvml.js";
import { openRapl } from "./rapl.js";

/** Adds `power` to each result: the mean, in watts, while its launches ran. */
export function powerObserver(device: DeviceInfo): Observer {
  if (device.emulated)
    throw new Unavailable("the emulator's energy would say nothing of any GPU", "Use a real device.");
  const meter = device.cpu ? openRapl() : openNvml(device);
  let reading = { end: (): number => 0, started: 0 };
  return {
    minMs: meter.minMs,
    before() {
      reading = { end: meter.start(), started: performance.now() };
    },
    after: () => ({ power: (1000 * reading.end()) / (performance.now() - reading.started) }),
  };
}
