import { defineProblem, i32, input, output, type Problem, random } from "kernelsmith";

/** Sums `samples` points of k-space at each of `voxels` places. */
export function mriFhd({ voxels, samples } = { voxels: 1003, samples: 301 }): Problem {
  const signed = (length: number, seed: number) => input(random(Float32Array, length, { seed, min: -1, max: 1 }));
  return defineProblem({
    kernel: { file: new URL("mri-fhd.cl", import.meta.url), entry: "mri_fhd" },
    rewrite: true,
    parameters: { WG: [64, 128, 256] },
    hostOnly: ["WG"],
    defaults: { WG: 128 },
    launch: (p) => ({ threads: voxels, group: p.WG }),
    args: {
      realFhd: output(Float32Array, voxels),
      imagFhd: output(Float32Array, voxels),
      x: signed(voxels, 1),
      y: signed(voxels, 2),
      z: signed(voxels, 3),
      kx: signed(samples, 4),
      ky: signed(samples, 5),
      kz: signed(samples, 6),
      realRho: signed(samples, 7),
      imagRho: signed(samples, 8),
      voxels: i32(voxels),
      samples: i32(samples),
    },
  });
}

export default mriFhd();
