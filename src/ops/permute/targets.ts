import type { DeviceInfo } from "../../devices/device.js";
import { cTarget } from "./c/target.js";
import { openclTarget, webgpuTarget } from "./gpu/target.js";
import type { Target } from "./target.js";

/** By back end. */
export const TARGETS: Readonly<Record<string, (device: DeviceInfo) => Target>> = {
  c: () => cTarget,
  opencl: openclTarget,
  webgpu: webgpuTarget,
};
