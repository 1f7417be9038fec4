import type { Parameter, Point, Value } from "../../space/parameter.js";

/** One way in which two configurations can differ. Their distance in it is the gap between their readings, up to 1. */
export interface Trait {
  read(point: Point): number;
  /** How much it is expected to matter, before anything has been measured. */
  readonly weight: number;
}

/** Each is shared among the parameters, since the more there are, the less each can matter. */
const WEIGHTS = { choice: 0.7, identity: 0.14, magnitude: 1.75, roundness: 1.4 } as const;
const LEAST_SHARERS = 4;

/** For each parameter: which value it has, how large that is, and whether it is a power of two. */
export function traitsOf(parameters: readonly Parameter[]): Trait[] {
  const sharers = Math.max(LEAST_SHARERS, parameters.filter(({ values }) => values.length > 1).length);
  return parameters.flatMap(({ values }, position): Trait[] => {
    const trait = (kind: keyof typeof WEIGHTS, readings: readonly number[]): Trait => ({
      weight: WEIGHTS[kind] / sharers,
      read: (point) => readings[point[position]!]!,
    });
    const indices = [...values.keys()];
    if (values.length === 1) return [];
    if (values.length === 2 || !areNumbers(values)) return [trait("choice", indices)];
    const oddness = oddnessOf(values);
    const traits = [trait("identity", indices), trait("magnitude", magnitudesOf(values))];
    return oddness ? [...traits, trait("roundness", oddness)] : traits;
  });
}

export function areNumbers(values: readonly Value[]): values is readonly number[] {
  return values.every((value) => typeof value === "number");
}

/** 1 for each value that is not a power of two, in a list of whole numbers that has both kinds. */
export function oddnessOf(values: readonly number[]): number[] | undefined {
  // 0 usually means "off", and so is as natural a choice as a power of two.
  const readings = values.map((value) => Number(value !== 0 && !Number.isInteger(Math.log2(value))));
  return values.every(Number.isInteger) && readings.includes(0) && readings.includes(1) ? readings : undefined;
}

/** From 0 at the least value to 1 at the greatest, on a logarithmic scale that is shifted if it must reach 0. */
export function magnitudesOf(values: readonly number[]): number[] {
  const sorted = Float64Array.from(values).sort();
  const least = sorted[0]!;
  const shift = least > 0 ? 0 : sorted[1]! - 2 * least;
  const [low, high] = [Math.log(least + shift), Math.log(sorted.at(-1)! + shift)];
  return values.map((value) => (Math.log(value + shift) - low) / (high - low) || 0);
}
