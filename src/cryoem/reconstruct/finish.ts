import type { Mrc } from "../../formats/mrc/read.js";
import type { Matrix } from "../geometry/rotation.js";
import { inverseTransform } from "../pipeline/fourier.js";
import { Payload } from "../pipeline/payload.js";
import type { Pipeline } from "../pipeline/pipeline.js";
import type { Grid } from "./grid.js";
import { division } from "./operations.js";
import { fadingAt } from "./window.js";

/** The width in voxels over which the map fades into its corners, as RELION's does. */
const EDGE = 3;

/** Makes maps of sums. */
export class Finisher {
  private readonly spectrum: Payload;
  private readonly rotations: Payload;

  /** `onGrid` is the part of the symmetry that insertion has left out. `scale` is what the sums were multiplied by. */
  constructor(
    private readonly pipeline: Pipeline,
    private readonly grid: Grid,
    onGrid: readonly Matrix[],
    private readonly scale: number,
  ) {
    const side = 2 * grid.radius;
    this.spectrum = Payload.of({ kind: "spectra", count: 1, shape: [side, side, side] });
    const elements = Float32Array.from(onGrid.flat(2), Math.round);
    this.rotations = Payload.of({ kind: "records", count: onGrid.length, shape: [9] }, elements);
  }

  /** Of all particles, or of their two halves. It spoils `sums`. */
  async mapsOf(sums: Payload, other: Payload | undefined): Promise<{ map: Mrc; halfMaps: [Mrc, Mrc] | undefined }> {
    if (!other) return { map: await this.mapOf(sums, sums), halfMaps: undefined };
    const halfMaps: [Mrc, Mrc] = [await this.mapOf(sums), await this.mapOf(other)];
    this.pipeline.write(sums, (data) => {
      for (let index = 0, more = other.data; index < data.length; index++) data[index]! += more[index]!;
    });
    return { map: await this.mapOf(sums, sums), halfMaps };
  }

  /** The padded map is made in `room`, which may be the sums themselves. */
  private mapOf(sums: Payload, room?: Payload): Promise<Mrc> {
    const { pipeline, spectrum, rotations, grid, scale } = this;
    const images = { ...spectrum.logical, kind: "images" } as const;
    const padded = room?.as(images) ?? Payload.of(images);
    pipeline.submit(division, { spectrum, sums, rotations });
    pipeline.submit(inverseTransform, { src: spectrum, dst: padded });
    const { box, pixelSize } = grid;
    return pipeline.read(padded, (data) => ({ data: cropped(data, grid, scale), shape: [box, box, box], pixelSize }));
  }
}

/** Moves the origin to the centre, and undoes the window's fading. No particle shows the corners, so they are flat. */
function cropped(padded: Float32Array, { box, radius }: Grid, scale: number): Float32Array {
  const [side, centre, map] = [2 * radius, box >> 1, new Float32Array(box ** 3)];
  const distances = Float64Array.from({ length: 3 * centre ** 2 + 1 }, (_, square) => Math.sqrt(square));
  const gains = distances.map((distance) => 1 / (scale * fadingAt(Math.min(distance, centre) / side)));
  const outside = distances.map(
    (distance) => (1 - Math.cos(Math.PI * Math.min(1, Math.max(0, distance - centre) / EDGE))) / 2,
  );
  const wrapped = (at: number): number => (at < 0 ? at + side : at);
  let [sum, weight] = [0, 0];
  for (const isSecond of [false, true]) {
    for (let z = -centre, at = 0; z < box - centre; z++) {
      for (let y = -centre; y < box - centre; y++) {
        const row = (wrapped(z) * side + wrapped(y)) * side;
        for (let x = -centre; x < box - centre; x++, at++) {
          const square = x * x + y * y + z * z;
          const [value, share] = [padded[row + wrapped(x)]! * gains[square]!, outside[square]!];
          if (isSecond) map[at] = value + share * (sum / weight - value);
          else {
            sum += share * value;
            weight += share;
          }
        }
      }
    }
  }
  return map;
}
