import { defineProblem, generate, i32, inout, input, type Problem, random } from "kernelsmith";

const BINS = 16;

function onSphere(count: number, seed: number) {
  const heights = random(Float64Array, count, { seed, min: -1, max: 1 });
  const angles = random(Float64Array, count, { seed: seed + 1, max: 2 * Math.PI });
  // With 11 bits a dot product is exact, so a pair's bin does not depend on how a compiler rounds.
  const axis = (at: (i: number) => number) =>
    input(generate(Float32Array, count, (i) => Math.round(at(i) * 2048) / 2048));
  const radius = (i: number): number => Math.sqrt(1 - heights[i]! ** 2);
  return {
    x: axis((i) => radius(i) * Math.cos(angles[i]!)),
    y: axis((i) => radius(i) * Math.sin(angles[i]!)),
    z: axis((i) => heights[i]!),
  };
}

/** Pairs `threads` * `perThread` points with `others` points. */
export function tpacf({ threads, perThread, others } = { threads: 203, perThread: 37, others: 53 }): Problem {
  const { x: rx, y: ry, z: rz } = onSphere(others, 3);
  return defineProblem({
    kernel: { file: new URL("tpacf.cl", import.meta.url), entry: "tpacf" },
    rewrite: true,
    parameters: { WG: [64, 128, 256] },
    hostOnly: ["WG"],
    defaults: { WG: 128 },
    launch: (p) => ({ threads, group: p.WG }),
    args: {
      histogram: inout(new Uint32Array(BINS)),
      ...onSphere(threads * perThread, 1),
      rx,
      ry,
      rz,
      edges: input(generate(Float32Array, BINS, (bin) => Math.cos((Math.PI * bin) / BINS))),
      threads: i32(threads),
      per_thread: i32(perThread),
      others: i32(others),
    },
  });
}

export default tpacf();
