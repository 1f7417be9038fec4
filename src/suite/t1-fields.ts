// A variant's space and launch, as T1 writes them.
import type { Value } from "../space/parameter.js";
import type { Tiling, Variant } from "./benchmark.js";

const AXES = ["X", "Y", "Z"] as const;

export function configurationSpaceOf({ parameters, conditions = [] }: Variant): object {
  const written = (value: Value): string => (typeof value === "string" ? `'${value}'` : String(value));
  return {
    TuningParameters: Object.entries(parameters).map(([name, values]) => ({
      Name: name,
      Type: typeof values[0] === "string" ? "string" : "int",
      Values: `[${values.map(written).join(", ")}]`,
      Default: values[0],
    })),
    Conditions: conditions.map((expression) => ({
      Parameters: Object.keys(parameters).filter((name) => expression.split(/\W+/).includes(name)),
      Expression: expression,
    })),
  };
}

/** KTT reads GlobalSize, and Kernel Tuner reads ProblemSize and GridDiv instead. */
export function launchFieldsOf({ parameters }: Variant, { extent, tile }: Tiling): object {
  const sides = AXES.map((axis) => `block_size_${axis.toLowerCase()}`).map((name) => (name in parameters ? name : "1"));
  const groups = AXES.map((_, at) => (at < extent.length ? `(${extent[at]! - 1} // (${tile[at]}) + 1)` : "1"));
  const byAxis = (sizes: readonly string[]): object => Object.fromEntries(AXES.map((axis, at) => [axis, sizes[at]]));
  return {
    LocalSize: byAxis(sides),
    GlobalSizeType: "CUDA",
    GlobalSize: byAxis(groups),
    ProblemSize: AXES.map((_, at) => extent[at] ?? 1),
    ...Object.fromEntries(AXES.map((axis, at) => [`GridDiv${axis}`, [tile[at] ?? "1"]])),
  };
}
