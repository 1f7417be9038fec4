import { defineProblem, generate, i32, input, output, type Problem, random, seededRandom } from "kernelsmith";

/** A square matrix with `width` entries in each row, scattered over a band four times as wide. */
export function ell({ rows, width } = { rows: 20_011, width: 27 }): Problem {
  const { below } = seededRandom(1);
  const columns = generate(Int32Array, rows * width, (at) => {
    const column = Math.floor(at / width) - 2 * width + 4 * (at % width) + below(4);
    return Math.min(Math.max(column, 0), rows - 1);
  });
  return defineProblem({
    kernel: { file: new URL("ell.cl", import.meta.url), entry: "ell" },
    rewrite: true,
    parameters: { WG: [64, 128, 256] },
    hostOnly: ["WG"],
    defaults: { WG: 128 },
    launch: (p) => ({ threads: rows, group: p.WG }),
    args: {
      y: output(Float32Array, rows),
      values: input(random(Float32Array, rows * width, { seed: 2 })),
      columns: input(columns),
      x: input(random(Float32Array, rows, { seed: 3 })),
      rows: i32(rows),
      width: i32(width),
    },
  });
}

export default ell();
