const source = "kernel void fill(local float *tile, int unroll) { tile[get_local_id(0)] = unroll; }";

export const rest = {
  kernel: { source, language: "opencl", entry: "fill" },
  parameters: { LEVEL: ["-cl-mad-enable"], FAST: [false], WG: [32], UNROLL: [2] },
  launch: { threads: 32, group: 32 },
} as const;
