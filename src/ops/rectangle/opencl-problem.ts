import type { DeviceInfo } from "../../devices/device.js";
import { defineProblem, type Problem } from "../../problem/problem.js";
import { placeholder } from "../engine/placeholder.js";
import { launchesOf } from "./launches.js";
import { dataBytesOf, type Matrix, matrixBytesOf, scratchBytesOf } from "./matrix.js";
import { isSound, METHOD_NAMES, methodForGroups, methodForProcessor, methodLists } from "./methods.js";
import { scheduleOf } from "./schedule.js";

const file = new URL("rectangle.cl", import.meta.url);
/** A tile of 64 by 64 four-byte elements with its padding. More would leave a GPU too few groups at a time. */
const LOCAL_BYTES = 17 * 1024;

/** rectangle.cl explains the parameters that are its own. */
export function openclProblem(matrix: Matrix, device: DeviceInfo): Problem {
  const limits = device.limits!;
  const { elementBytes } = matrix;
  const localBytes = Math.min(LOCAL_BYTES, limits.localBytes);
  const hostOnly = [...METHOD_NAMES, "GROUP_SIZE"] as const;
  const groupSizes = [32, 64, 128, 256].filter((size) => size <= limits.groupSize);
  if (groupSizes.length === 0) groupSizes.push(1);
  // A processor has caches in place of a group's memory, and pays for each thread at each barrier.
  const defaults = device.cpu
    ? { ...methodForProcessor(matrix), GROUP_SIZE: groupSizes[0]!, ITEMS: 16 }
    : {
        ...methodForGroups(matrix, localBytes, groupSizes[0]!),
        GROUP_SIZE: Math.min(64, groupSizes.at(-1)!),
        ITEMS: 4,
      };
  return defineProblem({
    kernels: {
      turn_blocks: { file, entry: "turn_blocks" },
      copy_spaced: { file, entry: "copy_spaced" },
      clear_flags: { file, entry: "clear_flags" },
      follow_cycles: { file, entry: "follow_cycles" },
    },
    parameters: { ...methodLists(matrix), GROUP_SIZE: groupSizes, ITEMS: [1, 4, 16] },
    hostOnly,
    independent: hostOnly.map((name) => [name]),
    // Slots are never cut into pieces that are narrower than those of the smallest group.
    constraints: [(p) => isSound(matrix, p, groupSizes[0])],
    defaults,
    options: [`-DELEMENT_BYTES=${elementBytes}`, `-DLOCAL_BYTES=${localBytes}`],
    args: { data: placeholder("inout", dataBytesOf(matrix)), scratch: placeholder("scratch", scratchBytesOf(matrix)) },
    host({ launch }, p) {
      const groups = { elementBytes, localBytes, groupSize: p.GROUP_SIZE, items: p.ITEMS };
      for (const each of launchesOf(scheduleOf(matrix, p), groups)) launch(...each);
    },
    check: { range: [0, matrixBytesOf(matrix)] },
  });
}
