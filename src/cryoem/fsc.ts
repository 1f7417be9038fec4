import { requireKnownKeys } from "../errors/known-keys.js";
import type { Mrc } from "../formats/mrc/read.js";
import { InputError } from "../index.js";
import { planFft } from "../ops.js";
import { cubeOf } from "./cube.js";
import { type JobOptions, requireBetween } from "./job.js";
import { svgOf } from "./plot.js";

export interface FscOptions extends Omit<JobOptions, "onProgress"> {
  /** Default 0.143, which is for half maps. Against a known map, 0.5 is usual. */
  readonly threshold?: number | undefined;
  /** Both maps are multiplied by it. No correction is made for the correlation that it adds. */
  readonly mask?: Mrc | string | URL | undefined;
  /** In ångströms, instead of the maps' own. */
  readonly pixelSize?: number | undefined;
}

export interface Fsc {
  /** From the centre to Nyquist. `frequency` is in 1/Å. A shell that is empty in either map has a correlation of 0. */
  readonly shells: readonly { readonly frequency: number; readonly correlation: number }[];
  readonly threshold: number;
  /** In ångströms: where the curve first falls through the threshold, or else Nyquist. `null` if it starts below. */
  readonly resolution: number | null;
  readonly reachesNyquist: boolean;
  readonly pixelSize: number;
}

/** TypeScript does a map up to this side sooner than a compiler starts. */
const SMALL_BOX = 64;

/**
 * The Fourier shell correlation of two cubic maps, or their MRC files.
 *
 * @example
 * const { resolution } = await fscOf("half1.mrc", "half2.mrc");
 */
export async function fscOf(
  one: Mrc | string | URL,
  other: Mrc | string | URL,
  options: FscOptions = {},
): Promise<Fsc> {
  requireKnownKeys("the FSC's options", options, ["threshold", "mask", "pixelSize", "home", "onNote"]);
  const first = cubeOf(one, "the first map");
  const [box] = first.shape;
  const [second, mask] = [
    cubeOf(other, "the second map", box),
    options.mask ? cubeOf(options.mask, "the mask", box) : undefined,
  ];
  const { threshold = 0.143, pixelSize = first.pixelSize ?? second.pixelSize ?? 1, home, onNote } = options;
  requireBetween("the threshold", threshold, 0, 1);
  requireBetween("the pixel size", pixelSize, 0.01, 1000);
  if (!options.pixelSize && Math.abs((second.pixelSize ?? pixelSize) / pixelSize - 1) > 0.01)
    throw new InputError(
      `the maps have voxels of ${pixelSize} and ${second.pixelSize} Å. Give the pixel size if one is wrong.`,
    );
  if (!(options.pixelSize ?? first.pixelSize ?? second.pixelSize))
    onNote?.("The maps have no voxel size, so it is taken to be 1 Å.");
  const plan = await planFft({ shape: first.shape, dtype: "float32", device: box > SMALL_BOX ? "c" : "js", home });
  const spectra = [first, second].map(({ data }) => {
    const spectrum = new Float32Array(2 * box * box * ((box >> 1) + 1));
    plan.run(mask ? data.map((value, at) => value * mask.data[at]!) : data, spectrum);
    return spectrum;
  });
  const shells = correlationsOf(spectra[0]!, spectra[1]!, box).map((correlation, shell) => ({
    frequency: shell / (box * pixelSize),
    correlation,
  }));
  // The centre only compares the maps' means.
  const below = shells.findIndex(({ correlation }, shell) => shell > 0 && correlation < threshold);
  const [before, after] = [shells.at(below > 0 ? below - 1 : -1)!, shells[below]];
  const beyond = after ? (before.correlation - threshold) / (before.correlation - after.correlation) : 0;
  const resolution = below === 1 ? null : 1 / (before.frequency + beyond / (box * pixelSize));
  return { shells, threshold, resolution, reachesNyquist: below < 0, pixelSize };
}

function correlationsOf(a: Float32Array, b: Float32Array, box: number): number[] {
  const half = box >> 1;
  const [products, firsts, seconds] = [0, 1, 2].map(() => new Float64Array(box + 1)) as [
    Float64Array,
    Float64Array,
    Float64Array,
  ];
  for (let z = 0, at = 0; z < box; z++) {
    for (let y = 0; y < box; y++) {
      const square = Math.min(z, box - z) ** 2 + Math.min(y, box - y) ** 2;
      for (let x = 0; x <= half; x++, at += 2) {
        const shell = Math.round(Math.sqrt(square + x * x));
        // The other half of the spectrum is the mirror image of all but these planes.
        const times = x === 0 || 2 * x === box ? 1 : 2;
        products[shell]! += times * (a[at]! * b[at]! + a[at + 1]! * b[at + 1]!);
        firsts[shell]! += times * (a[at]! ** 2 + a[at + 1]! ** 2);
        seconds[shell]! += times * (b[at]! ** 2 + b[at + 1]! ** 2);
      }
    }
  }
  return Array.from(
    { length: half + 1 },
    (_, shell) => products[shell]! / Math.sqrt(firsts[shell]! * seconds[shell]!) || 0,
  );
}

export function describeResolution({ resolution, reachesNyquist, threshold }: Fsc): string {
  if (resolution === null) return `Below ${threshold} from the first shell on`;
  const figure = `${resolution.toPrecision(3)} Å`;
  return reachesNyquist ? `Above ${threshold} up to Nyquist, ${figure}` : `Resolution ${figure} at FSC ${threshold}`;
}

/** The curve as an SVG document. */
export function plotFsc(fsc: Fsc): string {
  const points = fsc.shells.slice(1).map(({ frequency, correlation }) => [frequency, correlation] as const);
  const nyquist = points.at(-1)![0];
  const format = (frequency: number): string =>
    frequency === 0 ? "∞" : String(Number((1 / frequency).toPrecision(3)));
  return svgOf([
    {
      title: describeResolution(fsc),
      x: { label: "Resolution (Å)", range: [0, nyquist], format },
      y: { label: "Fourier shell correlation", range: [Math.min(-0.05, ...points.map(([, value]) => value)), 1.05] },
      series: [
        { label: "FSC", points },
        {
          label: String(fsc.threshold),
          style: "guide",
          points: [0, nyquist].map((at) => [at, fsc.threshold] as const),
        },
      ],
    },
  ]);
}
