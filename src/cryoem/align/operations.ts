import { cOperation } from "../pipeline/kernels.js";
import { mismatchOf, type Operation } from "../pipeline/operation.js";
import { lengthOf } from "../pipeline/payload.js";

/** The floats of a `pose`: the image's number, its turn, and its shift along x and y. */
export const POSE_FIELDS: number = 4;

export const shrinking: Operation<"small" | "spectra" | "transfers" | "aberrations" | "filter"> = cOperation({
  name: "shrink",
  file: new URL("shrink.c", import.meta.url),
  takes: {
    small: ["write", "spectra"],
    spectra: ["read", "spectra"],
    transfers: ["read", "records"],
    aberrations: ["read", "spectra"],
    filter: ["read", "records"],
  },
  refusal: (data) =>
    mismatchOf(data, { small: { count: data.spectra.count }, transfers: { count: data.spectra.count } }),
  sizes: ({ small, spectra }) => ({ side: small.shape[0]!, box: spectra.shape[0]!, count: spectra.count }),
});

export const resampling: Operation<"out" | "images" | "poses" | "points"> = cOperation({
  name: "resample",
  file: new URL("resample.c", import.meta.url),
  takes: {
    out: ["write", "images"],
    images: ["read", "images"],
    poses: ["read", "records"],
    points: ["read", "records"],
  },
  refusal: (data) =>
    mismatchOf(data, {
      points: { count: 2, shape: [lengthOf(data.out) / data.poses.count] },
      poses: { shape: [POSE_FIELDS] },
    }),
  sizes: ({ images, poses, points }) => ({ side: images.shape[0]!, length: points.shape[0]!, count: poses.count }),
});

export const scoring: Operation<"scores" | "images" | "references" | "mask" | "pairs"> = cOperation({
  name: "pearson",
  file: new URL("pearson.c", import.meta.url),
  takes: {
    scores: ["write", "records"],
    images: ["read", "images"],
    references: ["read", "images"],
    mask: ["read", "images"],
    pairs: ["read", "records"],
  },
  refusal(data) {
    const { count, shape } = data.images;
    return mismatchOf(data, { scores: { count }, pairs: { count }, references: { shape }, mask: { shape } });
  },
  sizes: ({ images, mask }) => ({ length: lengthOf(mask), count: images.count }),
});
