import { defineProblem, i32, inout, input, type Problem, random } from "kernelsmith";

const SIZE = { pixels: 20_011 };
const BINS = 32;

const image = (pixels: number, seed: number): Uint8Array => random(Uint8Array, pixels, { seed, max: 256 });

/** The joint histogram of the fixed image and one moving image. */
export function jointHistogram({ pixels } = SIZE): Problem {
  return defineProblem({
    kernel: { file: new URL("joint-histogram.cl", import.meta.url), entry: "joint_histogram" },
    rewrite: { tasks: tasks(32, { pixels }) },
    parameters: { WG: [64, 128, 256] },
    hostOnly: ["WG"],
    defaults: { WG: 128 },
    launch: (p) => ({ threads: pixels, group: p.WG }),
    args: {
      bins: inout(new Uint32Array(BINS * BINS)),
      fixed: input(image(pixels, 0)),
      moving: input(image(pixels, 1)),
      pixels: i32(pixels),
    },
  });
}

/** Each task has its own moving image. */
export function tasks(count: number, { pixels } = SIZE): { moving: Uint8Array }[] {
  return Array.from({ length: count }, (_, task) => ({ moving: image(pixels, 1 + task) }));
}

export default jointHistogram();
