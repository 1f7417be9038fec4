import { PLAIN_OPTICS } from "./optics.js";
import type { Particle } from "./particles.js";
import { type Image, readImages } from "./stacks.js";

/** A batch of particles with one box, as plain data, for a machine that does not have their files. */
export interface Parcel<P extends Particle> {
  readonly particles: readonly {
    readonly facts: Omit<P, "image" | "row" | "optics">;
    readonly optics: Omit<Particle["optics"], "row">;
    readonly image: Omit<Image, "stack"> & { readonly path: string };
  }[];
  readonly pixels: Float32Array;
}

export function parcelOf<P extends Particle>(batch: readonly P[]): Parcel<P> {
  const pixels = new Float32Array(batch.length * batch[0]!.box ** 2);
  readImages(
    batch.map(({ image }) => image),
    pixels,
  );
  const particles = batch.map(({ image: { stack, ...image }, row: _, optics: { row: __, ...optics }, ...facts }) => ({
    facts,
    optics,
    image: { ...image, path: stack.path },
  }));
  return { particles, pixels };
}

/** Their rows are empty, and each one's stack holds only its own image. */
export function particlesInParcel<P extends Particle>({ particles, pixels }: Parcel<P>): P[] {
  const [{ row }, area] = [PLAIN_OPTICS, pixels.length / particles.length];
  return particles.map(({ facts, optics, image: { path, ...image } }, place) => {
    const read = (_first: number, _count: number, into: Float32Array = new Float32Array(area)): Float32Array => {
      into.set(pixels.subarray(place * area, (place + 1) * area));
      return into;
    };
    const stack = { path, type: "float32", shape: [1, facts.box, facts.box], read } as const;
    return { ...facts, row, optics: { ...optics, row }, image: { ...image, stack } } as unknown as P;
  });
}
