import { i32 } from "../../problem/arguments.js";
import { random } from "../../problem/generators.js";
import { MATHS_POLICIES, PRECISIONS } from "../../problem/precision.js";
import { type Benchmark, benchmark, taskOf } from "../benchmark.js";
import { inputIn, itemByItem, outputIn } from "./items.js";

const MARKET = { RATE: 0.02, VOLATILITY: 0.3 };
/** Of spot prices, strike prices and years. */
const RANGES = [
  { min: 10, max: 30 },
  { min: 10, max: 40 },
  { min: 0.5, max: 10 },
];

export const blackScholes: Benchmark = benchmark({
  name: "black-scholes",
  summary: "prices of options",
  sizes: { small: { n: 1003 }, full: { n: 2 ** 20 } },
  errorLimits: [1e-8, 1e-4, 1e-2],
  task({ n }) {
    const options = new Float64Array(3 * n);
    for (const [seed, range] of RANGES.entries()) options.set(random(Float64Array, n, { seed, ...range }), seed * n);
    return taskOf({
      args: { prices: outputIn("OUT", 2 * n), options: inputIn("IN", options), n: i32(n) },
      reference: () => ({ prices: pricesOf(options, n) }),
      accuracy: { metric: "nrmse" },
      work: { flops: 82 * n },
    });
  },
  gpu: ({ n }) => ({
    ...itemByItem("black_scholes", n, { IN: PRECISIONS, COMPUTE: PRECISIONS, OUT: PRECISIONS, MATHS: MATHS_POLICIES }),
    constants: MARKET,
  }),
});

function pricesOf(options: Float64Array, n: number): Float64Array {
  const prices = new Float64Array(2 * n);
  for (let at = 0; at < n; at++) {
    const [spot, strike, years] = [options[at]!, options[n + at]!, options[2 * n + at]!];
    const [discounted, spread] = [strike * Math.exp(-MARKET.RATE * years), MARKET.VOLATILITY * Math.sqrt(years)];
    const middle = Math.log(spot / discounted) / spread;
    const [high, low] = [shareBelow(middle + spread / 2), shareBelow(middle - spread / 2)];
    prices[at] = spot * high - discounted * low;
    prices[n + at] = discounted * (1 - low) - spot * (1 - high);
  }
  return prices;
}

/** The normal distribution, by its Taylor series. */
function shareBelow(x: number): number {
  let sum = x;
  for (let [term, odd] = [x, 3]; sum + term !== sum; odd += 2) {
    term *= (x * x) / odd;
    sum += term;
  }
  return 0.5 + (sum * Math.exp((-x * x) / 2)) / Math.sqrt(2 * Math.PI);
}
