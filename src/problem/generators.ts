import { InputError } from "../errors/input-error.js";
import { requireKnownKeys } from "../errors/known-keys.js";
import { seededRandom } from "../space/random.js";
import { type ArrayType, elementTypeOf, fillWith, isFloat, type TypedArray, zeros } from "./elements.js";

export interface RandomOptions {
  /** Give each buffer its own. Default 0. */
  readonly seed?: number;
  /** Default 0. */
  readonly min?: number;
  /** Not included. Default 1 for floats, 100 for integers. */
  readonly max?: number;
}

/**
 * Uniform random data that is the same in every run, so that stored results stay valid.
 *
 * @example
 * const a = random(Float32Array, n * n, { seed: 1, min: -1, max: 1 });
 */
export function random<T extends TypedArray>(Type: ArrayType<T>, length: number, options: RandomOptions = {}): T {
  requireKnownKeys("random's options", options, ["seed", "min", "max"]);
  const array = zeros(Type, length);
  const float = isFloat(elementTypeOf(array)!);
  const { seed = 0, min = 0, max = float ? 1 : 100 } = options;
  if (!(min < max && Number.isFinite(max - min))) {
    throw new InputError(`random needs a min below its max, not ${min} and ${max}.`);
  }
  const source = seededRandom(seed);
  const draw = (): number => min + (max - min) * source.float();
  return fillWith(array, float ? draw : () => Math.floor(draw()));
}

/**
 * Data computed from each element's index.
 *
 * @example
 * const ramp = generate(Float32Array, 1024, (i) => i / 1024);
 */
export function generate<T extends TypedArray>(
  Type: ArrayType<T>,
  length: number,
  element: (index: number) => number | bigint,
): T {
  return fillWith(zeros(Type, length), element);
}
