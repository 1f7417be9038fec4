// The limit that operations are measured against: a threaded copy of the same bytes, timed in turns with them.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { ffi } from "../dist/devices/ffi.js";
import { allocate } from "../dist/ops.js";
import { inEmptyFolder, inProject, median, timeOf } from "./harness.js";

const copies = await inEmptyFolder((folder) =>
  [0, 1].map((stream) => {
    const library = join(folder, `copy${stream}.so`);
    const flags = ["-O3", "-march=native", "-fopenmp", "-shared", "-fPIC", `-DSTREAM=${stream}`];
    execFileSync("cc", [...flags, inProject("bench/memcpy.c"), "-o", library]);
    return ffi().load(library).func("void copy(float *, const float *, size_t)");
  }),
);
let [from, to] = [new Float32Array(0), new Float32Array(0)];

/**
 * Times each action in turns with two copies of `bytes`, by memcpy and by streaming stores, both between arrays from
 * `allocate`. Gives, for each action, the median over the rounds of the faster copy's time over its own.
 */
export async function sharesOfCopy(bytes, actions, rounds = 5) {
  const count = 16 * Math.ceil(bytes / 64);
  if (from.length < count) [from, to] = [allocate(Float32Array, count).fill(1), allocate(Float32Array, count).fill(2)];
  const all = [...copies.map((copy) => () => copy(to, from, count)), ...actions];
  const times = all.map(() => []);
  for (const action of all) await action();
  for (let round = 0; round < rounds; round++) {
    for (const [index, action] of all.entries()) times[index].push(await timeOf(action));
  }
  const limit = median(times[0]) < median(times[1]) ? times[0] : times[1];
  return {
    copyMs: median(limit),
    shares: times.slice(2).map((own) => median(own.map((ms, round) => limit[round] / ms))),
  };
}
