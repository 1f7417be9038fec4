import type { Configuration, DeviceInfo, KernelOptions } from "../../index.js";
import { TRANSFER_FIELDS } from "../particles/transfer.js";
import { cOperation, kernelStrategy } from "../pipeline/kernels.js";
import { type Described, mismatchOf, type Operation } from "../pipeline/operation.js";
import type { Logical } from "../pipeline/payload.js";
import { PLANE_FIELDS, samplesOf, sumsOf } from "./grid.js";
import { type InsertionSize, insertionProblem, type Method } from "./insertion-problems.js";

export type Insertion = Operation<"sums" | "samples" | "planes" | "table">;

export const weighing: Operation<"samples" | "spectra" | "transfers" | "aberrations"> = cOperation({
  name: "weigh",
  file: new URL("weigh.c", import.meta.url),
  takes: {
    samples: ["write", "sums"],
    spectra: ["read", "spectra"],
    transfers: ["read", "records"],
    aberrations: ["read", "spectra"],
  },
  refusal(data) {
    const { count, shape } = data.spectra;
    return mismatchOf(data, {
      samples: samplesOf(count, shape[0]!, tapsIn(data.samples)),
      transfers: { count, shape: [TRANSFER_FIELDS] },
      aberrations: { count: 1, shape },
    });
  },
  sizes: ({ spectra, samples }) => ({ box: spectra.shape[0]!, taps: tapsIn(samples) }),
  scalars: { count: "int" },
});

export const division: Operation<"spectrum" | "sums" | "rotations"> = cOperation({
  name: "divide",
  file: new URL("divide.c", import.meta.url),
  takes: { spectrum: ["write", "spectra"], sums: ["read", "sums"], rotations: ["read", "records"] },
  refusal: (data) =>
    mismatchOf(data, { sums: sumsOf({ radius: data.spectrum.shape[0]! / 2 }), rotations: { shape: [9] } }),
  sizes: ({ spectrum, rotations }) => ({ radius: spectrum.shape[0]! / 2, count: rotations.count }),
});

/** Adds planes to a volume, on the devices named. With `fixed` it is not tuned. */
export function insertionBy(
  method: Method,
  devices: readonly string[],
  tuning: KernelOptions,
  fixed?: Configuration,
): Insertion {
  const sizeOf = ({ sums, samples, planes }: Described<keyof Insertion["takes"]>): InsertionSize => {
    const [box, taps] = [2 * (samples.shape[0]! - samples.shape[1]!), tapsIn(samples)];
    return { radius: sums.shape[2]! - 1, box, taps, images: samples.count, planes: planes.count };
  };
  const isWanted = ({ id }: DeviceInfo): boolean => devices.some((name) => `${id}:`.startsWith(`${name}:`));
  return {
    name: "insertion",
    takes: {
      sums: ["add", "sums"],
      samples: ["read", "sums"],
      planes: ["read", "records"],
      table: ["read", "records"],
    },
    refusal: (data) => mismatchOf(data, { sums: sumsOf(sizeOf(data)), planes: { shape: [PLANE_FIELDS] } }),
    strategies: [
      kernelStrategy({
        name: method,
        refusal(device, data) {
          if (!isWanted(device)) return "it was not asked for";
          if (!/^(c|opencl|cuda|emulator)\b/.test(device.id)) return "it runs on c, opencl and cuda";
          const bytes = 16 * data.sums.shape.reduce((product, side) => product * side);
          const { bufferBytes = Infinity } = device.limits ?? {};
          return bytes > bufferBytes ? `the volume has ${bytes} bytes, and a buffer at most ${bufferBytes}` : undefined;
        },
        sizeOf,
        problemAt: (size, device) => insertionProblem(method, size, device, fixed),
        tuning: { name: `em-${method}`, ...tuning, ...(fixed && { frozen: true }) },
      }),
    ],
  };
}

/** The margin that `samplesOf` was given. */
function tapsIn({ shape: [height, width] }: Logical): number {
  return (2 * width! - height! - 1) / 2;
}
