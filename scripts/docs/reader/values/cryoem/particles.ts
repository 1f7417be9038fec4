import { writeMrc, writeParticlePhantom } from "kernelsmith/cryoem";

writeMrc("map.mrc", await writeParticlePhantom("particles.star", { count: 4, box: 32 }));

/** A model that finds every region as likely as the next. */
export async function train(projections: Float32Array, box: number) {
  const centres = projections.length / box ** 2;
  return { predict: (_images: Float32Array, count: number) => new Float32Array(count * centres) };
}
