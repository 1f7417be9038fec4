// Offline, outputs and scratch begin each launch the same. In an application they hold what the last call left, so a
// variant that reads them, or leaves out what it need not write, must be found out.
import { Failure } from "../devices/device.js";
import type { Executable } from "../devices/job.js";
import type { Rig, Specimen } from "../devices/rig.js";
import { mismatchOfBytes } from "../problem/comparison.js";
import { isWide, sizeOf, viewOf } from "../problem/elements.js";

const MAX_PATTERN_BYTES = 2 ** 22;

/** From now on, buffers begin with leftovers. If those change the champion's results, they must change all alike. */
export async function soil(rig: Rig, champion: Executable): Promise<void> {
  if (!holdLeftovers(rig)) return;
  await rig.glance(champion);
  for (const specimen of rig.specimens) {
    const { name, type, expected } = specimen;
    if (!expected) continue;
    const bytes = (await rig.contents(name)).subarray(0, expected.bytes.length);
    if (!mismatchOfBytes(name, type, bytes, expected.bytes, expected.comparison)) continue;
    rig.hold({ ...specimen, expected: { ...expected, bytes: bytes.slice() } });
  }
}

/** Throws a `Failure` if leftovers change a result, other than by staying where they are. */
export async function requireUnmoved(rig: Rig, executable: Executable): Promise<void> {
  const clean = rig.specimens;
  if (!holdLeftovers(rig)) return;
  try {
    await rig.glance(executable);
    for (const specimen of clean) {
      const { name, type, access, expected } = specimen;
      if (!expected) continue;
      const bytes = (await rig.contents(name)).slice(0, expected.bytes.length);
      const [got, wanted, leftover] = [viewOf(type, bytes), viewOf(type, expected.bytes), leftoverOf(specimen)];
      for (let at = 0; access === "output" && at < got.length; at++) if (got[at] === leftover) got[at] = wanted[at]!;
      const wrong = mismatchOfBytes(name, type, bytes, expected.bytes, expected.comparison);
      if (wrong)
        throw new Failure("wrong-result", `it reads an output or scratch before writing it, and then ${wrong}`);
    }
  } finally {
    for (const specimen of clean) rig.hold(specimen);
  }
}

function holdLeftovers(rig: Rig): boolean {
  const stale = rig.specimens.filter(({ access, bytes }) => bytes > 0 && (access === "output" || access === "scratch"));
  for (const specimen of stale) {
    const initial = new Uint8Array(Math.min(specimen.bytes, MAX_PATTERN_BYTES));
    viewOf(specimen.type, initial).fill(leftoverOf(specimen) as never);
    rig.hold({ ...specimen, initial });
  }
  return stale.length > 0;
}

/** Any type holds it, and it is not what the buffer is declared to begin with. */
function leftoverOf({ type, initial }: Specimen): number | bigint {
  const value = Number(viewOf(type, initial.subarray(0, sizeOf(type)))[0]) === 77 ? 55 : 77;
  return isWide(type) ? BigInt(value) : value;
}
