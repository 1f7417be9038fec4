import { definitionsOf } from "../../problem/definitions.js";
import type { Scalar, Transform } from "./transform.js";

/** Steps change the odd and the even samples by turns, the odd first. lifting.h has what each does. */
export interface Lifting {
  /** For each step, what its neighbours are multiplied by, or for integers how far they are shifted. */
  readonly weights: readonly number[];
  /** What the even and the odd samples are multiplied by, after the steps or before their inverses. */
  readonly gains: readonly [number, number];
}

/** From Daubechies and Sweldens, "Factoring Wavelet Transforms into Lifting Steps", to the digits of JPEG 2000. */
const WEIGHTS_9_7 = [-1.586134342059924, -0.052980118572961, 0.882911075530934, 0.443506852043971];
const LOW_GAIN_9_7 = Math.SQRT2 / 1.230174104914001;

const C_TYPES: Readonly<Record<Scalar, string>> = {
  int8: "i8",
  int16: "short",
  int32: "int",
  float32: "float",
  float64: "double",
};

export function isInteger({ scalar }: Transform): boolean {
  return scalar.startsWith("int");
}

export function liftingOf(transform: Transform): Lifting {
  const { wavelet, inverse, scalar } = transform;
  if (isInteger(transform)) return { weights: wavelet === "haar" ? [0, 1] : [1, 2], gains: [1, 1] };
  const [weights, gain] = wavelet === "haar" ? [[-1, 0.5], Math.SQRT2] : [WEIGHTS_9_7, LOW_GAIN_9_7];
  const rounded = scalar === "float32" ? Math.fround : Number;
  // The details have PyWavelets' sign.
  const [low, high] = inverse ? [1 / gain, -gain] : [gain, -1 / gain];
  return { weights: weights.map(rounded), gains: [rounded(low), rounded(high)] };
}

/** What lifting.h needs. */
export function macrosOf(transform: Transform): string[] {
  const { weights, gains } = liftingOf(transform);
  const literal = (value: number): string =>
    isInteger(transform) ? String(value) : value.toExponential() + (transform.scalar === "float32" ? "f" : "");
  const macros = {
    SCALAR: C_TYPES[transform.scalar],
    INTEGER: Number(isInteger(transform)),
    CHANNELS: transform.channels,
    HAAR: Number(transform.wavelet === "haar"),
    INVERSE: Number(transform.inverse),
    STEPS: weights.length,
    WEIGHTS: weights.map(literal).join(),
    LOW_GAIN: literal(gains[0]),
    HIGH_GAIN: literal(gains[1]),
  };
  return definitionsOf(macros);
}
