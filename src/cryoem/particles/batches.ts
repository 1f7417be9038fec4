import type { Particle } from "./particles.js";

/** More particles than this never wait for their batches to fill. */
const MAX_WAITING = 20_000;

/** Sorts a stream of particles into batches with one key each. */
export function* batchesOf<T extends Particle>(
  particles: Iterable<T>,
  keyOf: (particle: T) => string,
  lengthOf: (particle: T) => number,
): Generator<T[]> {
  const open = new Map<string, T[]>();
  let waiting = 0;
  for (const particle of particles) {
    const key = keyOf(particle);
    const batch = open.get(key) ?? [];
    open.set(key, batch);
    const isFull = batch.push(particle) >= lengthOf(particle);
    if (++waiting <= MAX_WAITING && !isFull) continue;
    const [oldest] = open.keys();
    const leaving = open.get(isFull ? key : oldest!)!;
    open.delete(isFull ? key : oldest!);
    waiting -= leaving.length;
    yield leaving;
  }
  yield* open.values();
}
