import { defineProblem, f32, i32, inout, type Problem, seededRandom } from "kernelsmith";

/** Prices `count` options, each a record of five floats. */
export function blackScholes({ count } = { count: 20_011 }): Problem {
  const { float } = seededRandom(1);
  const options = new Float32Array(5 * count);
  for (let at = 0; at < options.length; at += 5) {
    options[at] = 20 + 20 * float(); // price
    options[at + 1] = 20 + 20 * float(); // strike
    options[at + 2] = 0.25 + 5 * float(); // years
  }
  return defineProblem({
    kernel: { file: new URL("black-scholes.cl", import.meta.url), entry: "black_scholes" },
    rewrite: true,
    parameters: { WG: [64, 128, 256] },
    hostOnly: ["WG"],
    defaults: { WG: 128 },
    launch: (p) => ({ threads: count, group: p.WG }),
    args: { options: inout(options), rate: f32(0.02), volatility: f32(0.3), count: i32(count) },
  });
}

export default blackScholes();
