import type { Result } from "../problem/result.js";
import type { Point } from "../space/parameter.js";
import { seededRandom } from "../space/random.js";
import type { Space } from "../space/space.js";

/** This many alike make it worth asking whether anything works. */
const SUSPICIOUS = 4;
const MIN_PROBES = 8;
const MAX_PROBES = 24;
const POOL = 500;

/** Whether there are several results, and all are one failure. */
export function allFailAlike(results: readonly Result[]): boolean {
  if (results.length < SUSPICIOUS || results[0]!.status === "ok") return false;
  const first = signatureOf(results[0]!);
  return results.every((result) => signatureOf(result) === first);
}

function signatureOf({ status, message = "" }: Result): string {
  const lines = message.split("\n");
  // The last digits of a wrong value vary with the order of a sum.
  return status + (lines.find((line) => /\berror\b/i.test(line)) ?? lines[0]!).replace(/(\.\d\d)\d+/g, "$1");
}

/**
 * Points to try before giving up. A search's first candidates may all share one bad value, so these are chosen to
 * cover as many values as they can.
 */
export function probesOf(space: Space, failure: Result, isKnown: (point: Point) => boolean): Point[] {
  const { parameters } = space;
  const random = seededRandom(0);
  const last = parameters.map(({ values }) => values.length - 1);
  const pool = [...(space.contains(last) ? [last] : []), ...Array.from({ length: POOL }, () => space.sample(random))];
  // A plain compile error is nearly always a slip. Any other failure may be how the kernel refuses some values.
  const slip = failure.status === "compile-error" && !/#\s*error|static.?assert/i.test(failure.message ?? "");
  const wanted = slip ? MIN_PROBES : Math.min(MAX_PROBES, Math.max(MIN_PROBES, Math.max(...last) + 1));
  const uses = parameters.map(() => new Map<number, number>());
  const wear = (point: Point): number =>
    point.reduce((sum, index, position) => sum + (uses[position]!.get(index) ?? 0), 0);
  const probes: Point[] = [];
  for (let open = pool.filter((point) => !isKnown(point)); open.length > 0 && probes.length < wanted; ) {
    const probe = open.reduce((best, point) => (wear(point) < wear(best) ? point : best));
    for (const [position, index] of probe.entries()) uses[position]!.set(index, (uses[position]!.get(index) ?? 0) + 1);
    probes.push(probe);
    open = open.filter((point) => point.some((index, position) => index !== probe[position]));
  }
  return probes;
}
