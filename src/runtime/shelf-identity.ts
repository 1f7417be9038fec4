import type { DeviceInfo } from "../devices/device.js";
import type { Problem } from "../problem/problem.js";

/** What a kernel's notes are filed under. Changing it orphans all that users have stored. */
export function shelfIdentity(
  kernel: string,
  { parameters }: Problem,
  { name, driver, settings }: DeviceInfo,
): unknown {
  return [kernel, parameters.map((each) => each.name).sort(), name, driver, Object.entries(settings).sort()];
}
