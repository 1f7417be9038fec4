import { InputError } from "../../errors/input-error.js";
import { requireKnownKeys } from "../../errors/known-keys.js";
import { dtypeOf } from "../engine/arrays.js";
import { PLAN_KEYS, type PlanFacts, type PlanOptions } from "../engine/operation.js";
import { recentPlan } from "../engine/recent-plans.js";
import { Runner } from "../engine/runner.js";
import { CVersion } from "./c-version.js";
import { fftOperation } from "./operation.js";
import { plainBytesOf } from "./plain.js";
import {
  type FftDType,
  type Floats,
  TRANSFORM_KEYS,
  type Transform,
  type TransformOptions,
  transformOf,
} from "./transform.js";

export interface FftOptions extends TransformOptions, PlanOptions {}

export interface FftPlan extends PlanFacts {
  /** In complex numbers, each a real part and then an imaginary one. For a real signal the last extent is n / 2 + 1. */
  readonly spectrumShape: readonly number[];
  /** The memory that it uses beyond `src` and `dst`. */
  readonly workBytes: number;
  /** Done when it returns. A complex transform without `dst`, or with `src` for it, is in place. */
  run(src: Floats, dst?: Floats): undefined | Promise<void>;
}

/**
 * Plans a discrete Fourier transform of any size, with NumPy's conventions.
 *
 * @example
 * const plan = await planFft({ shape: [192, 192], dtype: "float32", batch: 64 });
 * plan.run(images, new Float32Array(64 * 192 * 97 * 2));
 */
export async function planFft(options: FftOptions): Promise<FftPlan> {
  const transform = checked(options);
  let made: CVersion | undefined;
  const cVersion = (): CVersion => (made ??= new CVersion(transform));
  const runner = await Runner.of(fftOperation(transform, cVersion), options);
  if (runner.configuration) cVersion().tablesFor(runner.configuration);
  return runner.plan<Omit<FftPlan, keyof PlanFacts>>({
    spectrumShape: [...transform.spectrumShape],
    get workBytes() {
      return runner.configuration ? cVersion().workBytesOf(runner.configuration) : plainBytesOf(transform);
    },
    run(srcArray: Floats, dstArray: Floats = srcArray) {
      const [src, dst] = arraysOf(srcArray, dstArray, transform);
      if (!runner.configuration) return runner.run({ src, dst });
      const tables = cVersion().tablesFor(runner.configuration);
      const inPlace = src === dst;
      return runner.run({ src: inPlace ? cVersion().unusedSrc : src, dst, tables, inPlace: Number(inPlace) });
    },
  });
}

/**
 * Transforms in one call, and gives the shape of the spectrum. `dtype` defaults to `src`'s own: a real transform.
 *
 * @example
 * await fft(signal, spectrum, { shape: [signal.length] });
 * await fft(spectrum, signal, { shape: [signal.length], inverse: true });
 */
export async function fft(
  src: Floats,
  dst: Floats,
  options: Omit<FftOptions, "dtype"> & { readonly dtype?: FftDType | undefined },
): Promise<readonly number[]> {
  const all = { ...options, dtype: options?.dtype ?? (dtypeOf("src", src) as FftDType) };
  // Wrong arrays are refused before any time goes into a plan.
  arraysOf(src, dst, checked(all));
  const plan = await recentPlan(["fft", all], () => planFft(all));
  await plan.run(src, dst);
  return plan.spectrumShape;
}

function checked(options: FftOptions): Transform {
  requireKnownKeys("the FFT", options, [...TRANSFORM_KEYS, ...PLAN_KEYS]);
  return transformOf(options);
}

/** Cut to their lengths. For a transform in place they are one object. */
function arraysOf(srcArray: Floats, dstArray: Floats, transform: Transform): [Floats, Floats] {
  const src = leading("src", srcArray, transform.srcLength, transform);
  if (transform.isReal && srcArray === dstArray)
    throw new InputError("a real transform needs a dst apart from its src.");
  const dst = leading("dst", dstArray, transform.dstLength, transform);
  if (src.buffer !== dst.buffer) return [src, dst];
  const [from, to] = [src.byteOffset, dst.byteOffset];
  if (from + src.byteLength <= to || to + dst.byteLength <= from) return [src, dst];
  if (from === to && !transform.isReal) return [dst, dst];
  throw new InputError("src and dst overlap. Only a complex transform works in place, and then both start together.");
}

function leading(name: string, array: Floats, length: number, { scalar }: Transform): Floats {
  const own = dtypeOf(name, array);
  if (own !== scalar) throw new InputError(`${name} holds ${own}, but the plan is for ${scalar}.`);
  if (array.length < length)
    throw new InputError(`${name} is too short: it has ${array.length} elements, and needs ${length}.`);
  return array.length === length ? array : array.subarray(0, length);
}
