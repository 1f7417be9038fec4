import { cOperation } from "../pipeline/kernels.js";
import { mismatchOf, type Operation } from "../pipeline/operation.js";
import { type Logical, lengthOf } from "../pipeline/payload.js";

/** A dark or gain image of one pixel stands for none. */
export const calibration: Operation<"out" | "frame" | "dark" | "gain"> = cOperation({
  name: "calibrate",
  file: new URL("calibrate.c", import.meta.url),
  takes: { out: ["write", "images"], frame: ["read", "images"], dark: ["read", "images"], gain: ["read", "images"] },
  sizes: ({ out, frame, dark, gain }) => ({
    ...sidesOf(frame),
    outRows: out.shape[0]!,
    outColumns: out.shape[1]!,
    hasDark: Number(lengthOf(dark) === lengthOf(frame)),
    hasGain: Number(lengthOf(gain) === lengthOf(frame)),
  }),
});

export const narrowing: Operation<"small" | "large"> = cOperation({
  name: "narrow",
  file: new URL("narrow.c", import.meta.url),
  takes: { small: ["write", "spectra"], large: ["read", "spectra"] },
  sizes: ({ small, large }) => ({
    count: small.count,
    ...sidesOf(small),
    largeRows: large.shape[0]!,
    largeColumns: large.shape[1]!,
  }),
  scalars: { sigma: "float" },
});

/** `knots` are two images, of shifts along x and along y. */
export const warping: Operation<"sums" | "frames" | "knots"> = cOperation({
  name: "warp",
  file: new URL("warp.c", import.meta.url),
  takes: { sums: ["add", "images"], frames: ["read", "images"], knots: ["read", "images"] },
  refusal: (data) => mismatchOf(data, { sums: { shape: data.frames.shape }, knots: { count: 2 } }),
  sizes: ({ frames, knots }) => ({ ...sidesOf(frames), knotsDown: knots.shape[0]!, knotsAcross: knots.shape[1]! }),
  scalars: { into: "int", from: "int", spacingX: "float", spacingY: "float", outside: "float", isSharp: "int" },
});

export const cutting: Operation<"patches" | "images"> = cOperation({
  name: "cut",
  file: new URL("cut.c", import.meta.url),
  takes: { patches: ["write", "images"], images: ["read", "images"] },
  refusal: (data) => mismatchOf(data, { patches: { count: data.images.count } }),
  sizes: ({ patches: { count, shape }, images }) => ({
    count,
    patchRows: shape[0]!,
    patchColumns: shape[1]!,
    ...sidesOf(images),
  }),
  scalars: { left: "int", top: "int", width: "int", height: "int" },
});

export const complementing: Operation<"others" | "spectra"> = cOperation({
  name: "complement",
  file: new URL("complement.c", import.meta.url),
  takes: { others: ["write", "spectra"], spectra: ["read", "spectra"] },
  refusal: (data) => mismatchOf(data, { others: data.spectra }),
  sizes: ({ spectra }) => ({ length: lengthOf({ ...spectra, count: 1 }), count: spectra.count }),
});

function sidesOf({ shape }: Logical): { rows: number; columns: number } {
  return { rows: shape[0]!, columns: shape[1]! };
}
