import type { Mrc } from "../../formats/mrc/read.js";
import { fastFftSize } from "../../ops.js";
import { anglesOfView, matrixOf, type Vector } from "../geometry/rotation.js";
import { fourierTransform, inverseTransform } from "../pipeline/fourier.js";
import { Payload } from "../pipeline/payload.js";
import type { Pipeline } from "../pipeline/pipeline.js";

/** Projects a map by cutting central slices from its padded spectrum. */
export class Projector {
  private constructor(
    private readonly pipeline: Pipeline,
    private readonly spectrum: Float32Array,
    private readonly side: number,
    private readonly box: number,
    private readonly stretch: number,
  ) {}

  /** Projections have an even `box`, and are 1 / `widths` as wide as the map in ångströms. */
  static async of(pipeline: Pipeline, map: Mrc, box: number, widths: number): Promise<Projector> {
    const [large, small] = [
      map.shape[0],
      fastFftSize(Math.min(map.shape[0], Math.ceil(box * widths)), { change: "pad" }),
    ];
    const cube = (kind: "images" | "spectra", side: number, data?: Float32Array): Payload =>
      Payload.of({ kind, count: 1, shape: [side, side, side] }, data);
    const [whole, part, shrunk] = [cube("spectra", large), cube("spectra", small), cube("images", small)];
    const [padded, spectrum] = [cube("images", 2 * small), cube("spectra", 2 * small)];
    await pipeline.submit(fourierTransform, { src: cube("images", large, map.data), dst: whole });
    crop(whole.data, large, part.data, small);
    await pipeline.submit(inverseTransform, { src: part, dst: shrunk });
    pad(shrunk.data, small, padded.data);
    await pipeline.submit(fourierTransform, { src: padded, dst: spectrum });
    return new Projector(pipeline, spectrum.data, 2 * small, box, 2 * widths);
  }

  /** With psi at 0. `filter` multiplies each frequency, by its distance from the centre. */
  async project(views: readonly Vector[], filter: (radius: number) => number): Promise<Payload> {
    const { pipeline, box, stretch } = this;
    const spectra = Payload.of({ kind: "spectra", count: views.length, shape: [box, box] });
    const [images, { data }, half] = [Payload.of({ ...spectra.logical, kind: "images" }), spectra, box / 2];
    const factors = Float32Array.from({ length: 2 * half * half + 1 }, (_, square) => filter(Math.sqrt(square)));
    for (const [index, view] of views.entries()) {
      const [[ax, ay, az], [bx, by, bz]] = matrixOf([...anglesOfView(view), 0]);
      for (let v = 1 - half; v < half; v++) {
        for (let u = 0; u * u + v * v < half * half; u++) {
          // The sign moves the centre from the corner to the middle.
          const factor = factors[u * u + v * v]! * ((u + v) & 1 ? -1 : 1);
          const at = 2 * ((index * box + (v < 0 ? v + box : v)) * (half + 1) + u);
          this.sample(
            data,
            at,
            factor,
            stretch * (u * ax + v * bx),
            stretch * (u * ay + v * by),
            stretch * (u * az + v * bz),
          );
        }
      }
    }
    await pipeline.submit(inverseTransform, { src: spectra, dst: images });
    return images;
  }

  private sample(into: Float32Array, at: number, factor: number, px: number, py: number, pz: number): void {
    const { spectrum, side } = this;
    if (px * px + py * py + pz * pz >= (side / 2 - 1) ** 2) return;
    const sign = px < 0 ? -1 : 1;
    const [x, y, z] = [sign * px, sign * py + side, sign * pz + side];
    for (let corner = 0; corner < 8; corner++) {
      const [i, j, k] = [
        Math.floor(x) + (corner & 1),
        Math.floor(y) + ((corner >> 1) & 1),
        Math.floor(z) + (corner >> 2),
      ];
      const weight = factor * (1 - Math.abs(x - i)) * (1 - Math.abs(y - j)) * (1 - Math.abs(z - k));
      const from = 2 * (((k % side) * side + (j % side)) * (side / 2 + 1) + i);
      into[at]! += weight * spectrum[from]!;
      into[at + 1]! += sign * weight * spectrum[from + 1]!;
    }
  }
}

/** Keeps the low frequencies, and moves the map's centre to the first voxel. */
function crop(from: Float32Array, large: number, to: Float32Array, small: number): void {
  const reach = (Math.min(large, small) - 1) >> 1;
  const placeOf = (x: number, y: number, z: number, side: number): number =>
    2 * ((((z + side) % side) * side + ((y + side) % side)) * ((side >> 1) + 1) + x);
  for (let z = -reach; z <= reach; z++) {
    for (let y = -reach; y <= reach; y++) {
      for (let x = 0; x <= reach; x++) {
        const [source, target] = [placeOf(x, y, z, large), placeOf(x, y, z, small)];
        const angle = (2 * Math.PI * (x + y + z) * (large >> 1)) / large;
        to[target] = from[source]! * Math.cos(angle) - from[source + 1]! * Math.sin(angle);
        to[target + 1] = from[source]! * Math.sin(angle) + from[source + 1]! * Math.cos(angle);
      }
    }
  }
}

/** To twice the side. It also takes off the corner's level, and makes up beforehand for the fading of linear interpolation. */
function pad(from: Float32Array, small: number, to: Float32Array): void {
  const [half, side] = [small / 2, 2 * small];
  const level = from[(half * small + half) * small + half]!;
  const places = Array.from({ length: small }, (_, at) => (at < half ? at : at + small));
  const gains = places
    .map((at) => (Math.PI * Math.min(at, side - at)) / side)
    .map((x) => (x === 0 ? 1 : (x / Math.sin(x)) ** 2));
  for (let z = 0, at = 0; z < small; z++)
    for (let y = 0; y < small; y++)
      for (let x = 0; x < small; x++)
        to[(places[z]! * side + places[y]!) * side + places[x]!] =
          (from[at++]! - level) * gains[x]! * gains[y]! * gains[z]!;
}
