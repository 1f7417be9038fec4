import type { DeviceInfo } from "../devices/device.js";
import { digestOf } from "../files/digest.js";
import { checkOf } from "../problem/check.js";
import type { Problem } from "../problem/problem.js";
import type { Workload } from "../workers/workload.js";
import type { Answer } from "./reference.js";
import type { Sources } from "./sources.js";

/**
 * Names a journal, from all that could change a result and is the same for every configuration. The rest is in each
 * candidate's key. Lists of values, constraints and paths are in neither.
 *
 * Changing what goes in here orphans every result that users have stored.
 */
export function fingerprintOf(
  problem: Problem,
  source: Sources,
  workload: Workload,
  answer: Answer,
  device: DeviceInfo,
): string {
  const buffers = workload.plans.map(({ name, type, access, bytes, initial }) => [
    name,
    type,
    access,
    bytes,
    initial.digest,
  ]);
  const checks = answer.expectations.map(({ name, metric, checked = false }) => {
    const { absolute, relative, sum, compare, range, equalNaN } = checkOf(problem.check, name);
    return [
      name,
      absolute,
      relative,
      sum,
      compare && String(compare),
      range,
      equalNaN ?? false,
      ...(metric ? [String(metric), checked] : []),
    ];
  });
  const machine = [device.name, device.driver, Object.entries(device.settings).sort()];
  return digestOf([source.language, source.text, source.entry, buffers, answer.identity, checks, machine]);
}
