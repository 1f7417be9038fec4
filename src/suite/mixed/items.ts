import type { BufferArgument } from "../../problem/arguments.js";
import { input, output, withPrecision } from "../../problem/arguments.js";
import type { ParameterLists } from "../../problem/problem.js";
import type { Variant } from "../benchmark.js";

/** Under float64 the policies are all the same. */
export const MATHS_MATTERS: string = "MATHS == 'accurate' or COMPUTE != 'float64'";

export function inputIn(parameter: string, data: Float64Array): BufferArgument<Float64Array> {
  return withPrecision(parameter, input(data));
}

export function outputIn(parameter: string, length: number): BufferArgument<Float64Array> {
  return withPrecision(parameter, output(Float64Array, length));
}

/** The variant of a kernel that includes items.h. */
export function itemByItem(entry: string, n: number, parameters: ParameterLists): Variant {
  return {
    file: new URL(`${entry.replace("_", "-")}.cl`, import.meta.url),
    entry,
    parameters: { block_size_x: [64, 256], LANES: [1, 4, 16], ITEMS: [1, 2], ...parameters },
    conditions: "MATHS" in parameters ? [MATHS_MATTERS] : [],
    tiling: { extent: [n], tile: ["block_size_x * LANES * ITEMS"] },
  };
}
