// kernelsmith/precision.h gives the same numbers in C, OpenCL and CUDA.
import { f16round } from "@petamoriken/float16";
import {
  defineProblem,
  f64,
  generate,
  i32,
  input,
  MATHS_POLICIES,
  output,
  PRECISIONS,
  random,
  tune,
  withPrecision,
} from "kernelsmith";
import { describe, expect, test } from "vitest";
import { needsDevice } from "../support/needs.js";

/** `body` handles the vector at `at`, where `left` elements remain. */
function problemOf(device, declarations, body, n, description) {
  const head =
    device === "c"
      ? `#define GLOBAL\nvoid run(${declarations}, int n) { for (int at = 0; at < n; at += LANES)`
      : `KERNEL void run(${declarations}, int n) { const int at = INDEX(0) * LANES; if (at < n)`;
  const language = { c: "c", opencl: "opencl", emulator: "cuda" }[device];
  const source = `#include <kernelsmith/precision.h>\n${head} { const int left = n - at;\n${body} } }`;
  return defineProblem({
    ...description,
    kernel: { source, language, entry: "run" },
    launch: device === "c" ? undefined : (p) => ({ threads: n / p.LANES, group: 16 }),
    args: { ...description.args, n: i32(n) },
  });
}

const errorsOf = async (problem, device) =>
  (await tune(problem, { device, strategy: "exhaustive" })).results.map(({ configuration, message, metrics }) => ({
    ...configuration,
    error: message ?? metrics.error,
  }));

/** To eight significant bits, by arithmetic alone. */
function bfloatRound(value) {
  const step = 2 ** (Math.max(-126, Math.floor(Math.log2(Math.abs(value)))) - 7);
  const steps = value / step;
  const rounded = step * (Math.abs(steps % 1) === 0.5 ? 2 * Math.round(steps / 2) : Math.round(steps));
  return Number.isFinite(value) ? Math.fround(rounded) : value;
}
const ROUND = { float64: (value) => value, float32: Math.fround, float16: f16round, bfloat16: bfloatRound };

const EDGES = [0, 1, 65504, 65519.9, 65520, 2 ** -14, 2 ** -24, 2 ** -25, 3 * 2 ** -25, 1 + 2 ** -11, 1 + 3 * 2 ** -11];
const MORE = [1 + 2 ** -8, 1 + 3 * 2 ** -8, 3.4e38, Infinity, Number.NaN];
const awkward = Float64Array.from(
  [...EDGES, ...MORE, ...random(Float64Array, 1001, { min: -27, max: 17 }).map((power) => 2 ** power)]
    .flatMap((value) => [value, -value])
    .slice(1),
  Math.fround,
);

// Each function, its arguments' range, and whether its error is relative.
const FUNCTIONS = {
  RECIPROCAL: [(x) => 1 / x, -900, -0.01, true],
  SQRT: [Math.sqrt, 0, 900, true],
  RSQRT: [(x) => x ** -0.5, 0.01, 900, true],
  EXP: [Math.exp, -60, 60, true],
  LOG: [Math.log, 0.01, 9],
  SIN: [Math.sin, -20, 20],
  COS: [Math.cos, -20, 20],
  ACOS: [Math.acos, -1, 1],
  ABS: [Math.abs, -1, 1],
  ATAN2: [(x) => Math.atan2(x, 1 - x * x), -3, 3],
};

describe.each(["c", "opencl", "emulator"])("on %s", { tags: ["slow"] }, (device) => {
  needsDevice(device);

  test.each(PRECISIONS)("the host and the kernel round to %s alike, and correctly", async (P) => {
    const n = awkward.length;
    const expected = awkward.map(ROUND[P]);
    const [wide, narrow] = [() => output(Float64Array, n), () => withPrecision("P", output(Float64Array, n))];
    const problem = problemOf(
      device,
      `GLOBAL STORED(P) *stored, GLOBAL STORED(P) *single, GLOBAL double *loaded, GLOBAL double *rounded,
        GLOBAL const STORED(P) *given, GLOBAL const double *exact, STORED(P) one`,
      `const VECTOR(float64) x = LOAD_SOME(float64, exact + at, left);
      STORE_SOME(P, stored + at, x, left);
      STORE_SOME(float64, loaded + at, LOAD_SOME(P, given + at, left) * WIDEN(P, one), left);
      STORE_SOME(float64, rounded + at, TO_VECTOR(P, x) * SPLAT(P, 1), left);
      for (int k = at; k < at + LANES && k < n; k++) STORE(P, single + k, k % 2 ? exact[k] : LOAD(P, given + k));`,
      n,
      {
        parameters: { P: [P], LANES: [1, 2, 16] },
        args: {
          ...{ stored: narrow(), single: narrow(), loaded: wide(), rounded: wide() },
          ...{ given: withPrecision("P", input(awkward)), exact: input(awkward), one: withPrecision("P", f64(1)) },
        },
        reference: { stored: expected, single: expected, loaded: expected, rounded: expected },
        check: { equalNaN: true },
        accuracy: { metric: "max" },
      },
    );
    expect(await errorsOf(problem, device)).toEqual([1, 2, 16].map((LANES) => ({ P, LANES, error: 0 })));
  });

  test("each policy's functions are as good as it says", async () => {
    const n = 501;
    const functions = Object.entries(FUNCTIONS);
    const x = Float64Array.from(
      functions.flatMap(([, [, min, max]]) => [...random(Float32Array, n - 2, { min, max }), min, max]),
      Math.fround,
    );
    const at = (index) => functions[Math.floor(index / n)][1];
    const body = functions.map(
      ([name], row) => `{ const VECTOR(P) v = LOAD_SOME(P, x + ${row * n} + at, left);
        STORE_SOME(P, y + ${row * n} + at, ${name}(P, v${name === "ATAN2" ? ", 1 - v * v" : ""}), left); }`,
    );
    const metric = (actual, expected) =>
      Math.max(...actual.map((got, k) => Math.abs(got - expected[k]) / ((at(k)[3] && Math.abs(expected[k])) || 1)));
    const problem = problemOf(device, "GLOBAL STORED(P) *y, GLOBAL const STORED(P) *x", body.join("\n"), n, {
      parameters: { P: ["float64", "float32"], MATHS: MATHS_POLICIES, LANES: [1, 8] },
      args: { y: withPrecision("P", output(Float64Array, x.length)), x: withPrecision("P", input(x)) },
      reference: { y: generate(Float64Array, x.length, (index) => at(index)[0](x[index])) },
      accuracy: { metric },
    });
    for (const { P, MATHS, error } of await errorsOf(problem, device)) {
      const bound = P === "float64" ? 1e-14 : MATHS === "approximate" ? 1e-4 : 1e-5;
      expect(error).toEqual(expect.any(Number));
      expect(error, `${P} ${MATHS}`).toBeLessThan(bound);
      if (P === "float32" && MATHS === "approximate") expect(error).toBeGreaterThan(1e-5);
    }
  });
});
