import { isInteger, liftingOf } from "./lifting.js";
import type { Transform } from "./transform.js";

export type Scalars = Int8Array | Int16Array | Int32Array | Float32Array | Float64Array;

/** Changes `count` scalars that are `stride` apart. `before` and `after` lead from each to its neighbours. */
export type Change = (first: number, count: number, stride: number, before: number, after: number) => void;

/** A lifting step or a scaling, with what it does to the even samples and to the odd. */
export type Stage = readonly [even: Change | undefined, odd: Change | undefined];

/** What lifting.h does, to the same bits, in the order of the transform's direction. */
export function stagesOf(transform: Transform, data: Scalars): Stage[] {
  const { weights, gains } = liftingOf(transform);
  const stages = weights.map((weight, step): Stage => {
    const change = (isInteger(transform) ? integerStep : floatStep)(transform, data, step, weight);
    return step % 2 === 0 ? [undefined, change] : [change, undefined];
  });
  if (!isInteger(transform)) stages.push([scaling(data, gains[0]), scaling(data, gains[1])]);
  return transform.inverse ? stages.reverse() : stages;
}

function integerStep({ wavelet, inverse }: Transform, data: Scalars, step: number, shift: number): Change {
  const sign = step === Number(inverse) ? -1 : 1;
  return (first, count, stride, before, after) => {
    const end = first + count * stride;
    if (wavelet !== "haar") {
      for (let at = first; at < end; at += stride)
        data[at]! += sign * ((data[at + before]! + data[at + after]! + 2 * step) >> shift);
    } else if (step === 0 || after > 0) {
      const partner = step === 0 ? before : after;
      for (let at = first; at < end; at += stride) data[at]! += sign * (data[at + partner]! >> shift);
    }
  };
}

function floatStep({ wavelet, inverse, scalar }: Transform, data: Scalars, step: number, weight: number): Change {
  const factor = inverse ? -weight : weight;
  return (first, count, stride, before, after) => {
    const end = first + count * stride;
    if (wavelet === "haar") {
      const partner = step === 0 ? before : after;
      if (step === 0 || after > 0)
        for (let at = first; at < end; at += stride) data[at]! += factor * data[at + partner]!;
    } else if (scalar === "float32") {
      for (let at = first; at < end; at += stride)
        data[at]! += Math.fround(factor * Math.fround(data[at + before]! + data[at + after]!));
    } else for (let at = first; at < end; at += stride) data[at]! += factor * (data[at + before]! + data[at + after]!);
  };
}

function scaling(data: Scalars, gain: number): Change {
  return (first, count, stride) => {
    for (let at = first, end = first + count * stride; at < end; at += stride) data[at]! *= gain;
  };
}
