import { defineProblem, i32, input, output, type Problem, random } from "kernelsmith";

/** Scales the rows of a `rows` x `columns` matrix. */
export function scaleRows({ rows, columns } = { rows: 1003, columns: 256 }): Problem {
  return defineProblem({
    kernel: { file: new URL("scale-rows.cl", import.meta.url), entry: "scale_rows" },
    rewrite: true,
    parameters: { WG: [64, 128, 256] },
    hostOnly: ["WG"],
    defaults: { WG: 128 },
    launch: (p) => ({ threads: rows, group: p.WG }),
    args: {
      dst: output(Float32Array, rows * columns),
      src: input(random(Float32Array, rows * columns, { seed: 1 })),
      factors: input(random(Float32Array, rows, { seed: 2, min: 0.5, max: 2 })),
      rows: i32(rows),
      columns: i32(columns),
    },
  });
}

export default scaleRows();
