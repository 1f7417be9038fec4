import { Failure } from "../devices/device.js";
import { InputError, messageOf } from "../errors/input-error.js";
import { errorOf, firstUnbounded } from "../problem/accuracy.js";
import { mismatch } from "../problem/comparison.js";
import type { TypedArray } from "../problem/elements.js";
import { doublesOf, type Expectation } from "../problem/expectation.js";

/** Judges the outputs that only this process can. Throws if one is wrong, and gives the error, if that is measured. */
export async function errorAfter(
  expectations: readonly Expectation[],
  fetch: (name: string) => Promise<TypedArray>,
): Promise<number | undefined> {
  let worst: number | undefined;
  for (const expectation of expectations) {
    const actual = await fetch(expectation.name);
    if (!expectation.metric || expectation.checked) requireRight(actual, expectation);
    if (expectation.metric) worst = Math.max(worst ?? 0, measure(actual, expectation));
  }
  return worst;
}

function measure(output: TypedArray, { name, expected: whole, comparison: { range }, metric }: Expectation): number {
  const [actual, expected] = [output, whole].map((array) => doublesOf(array).subarray(...range)) as [
    Float64Array,
    Float64Array,
  ];
  const error = errorOf(metric!, actual, expected, name);
  if (Number.isFinite(error)) return error;
  const index = firstUnbounded(actual, expected);
  if (index < 0) throw new Failure("wrong-result", `the error of ${name} is not finite.`);
  const hint = Number.isFinite(expected[index]) ? " A value may have overflowed its type." : "";
  throw new Failure(
    "wrong-result",
    `${name}[${range[0] + index}] is ${actual[index]}, expected ${expected[index]}.${hint}`,
  );
}

function requireRight(actual: TypedArray, { name, expected, comparison }: Expectation): void {
  let wrong: string | undefined;
  try {
    wrong = mismatch(name, actual, expected, comparison);
  } catch (error) {
    throw new InputError(`check.compare failed: ${messageOf(error)}`, { cause: error });
  }
  if (wrong) throw new Failure("wrong-result", wrong);
}
