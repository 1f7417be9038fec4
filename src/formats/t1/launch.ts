import type { Language } from "../../problem/kernel.js";
import type { Launch } from "../../problem/launch.js";
import type { Configuration } from "../../space/parameter.js";
import type { Names } from "./expressions.js";
import type { Field } from "./field.js";

type Size = (p: Configuration) => number;

const AXES = ["X", "Y", "Z"] as const;

export function launchOf(kernel: Field, language: Language, names: Names): ((p: Configuration) => Launch) | undefined {
  const [local, global] = [kernel.get("LocalSize", "BlockSize"), kernel.get("GlobalSize", "GridSize")];
  const problemSize = kernel.get("ProblemSize").items();
  const divisors = AXES.map((axis) => kernel.get(`GridDiv${axis}`).items());
  const isFunction = language === "c" || language === "c++" || language === "js";
  if (isFunction && !(local.isPresent && (global.isPresent || problemSize.length > 0))) return undefined;

  const sizesOf = (field: Field): Size[] =>
    AXES.map((axis) => (axis === "X" || field.get(axis).isPresent ? names.numberFunction(field.get(axis)) : () => 1));
  const sides = sizesOf(local.required());
  const at = (sizes: readonly Size[], p: Configuration): number[] => sizes.map((size) => size(p));

  // Kernel Tuner ignores GlobalSize, so in its files that is often wrong. One written in terms of ProblemSize is meant.
  const meant = divisors.flat().length === 0 && JSON.stringify(global.value ?? "").includes("ProblemSize");
  if (problemSize.length > 0 && !meant) {
    const groups = AXES.map((_, axis): Size => {
      const extent = problemSize[axis] ? names.numberFunction(problemSize[axis]) : () => 1;
      const factors =
        divisors[axis]!.length > 0 ? divisors[axis]!.map((each) => names.numberFunction(each)) : [sides[axis]!];
      return (p) => extent(p) / at(factors, p).reduce((product, factor) => product * factor);
    });
    return (p) => ({ groups: at(groups, p), group: at(sides, p) });
  }

  const counts = sizesOf(global.required());
  const unit = kernel.get("GlobalSizeType").optional()?.oneOf(["OpenCL", "CUDA", "Vulkan"]);
  const inGroups = unit
    ? unit !== "OpenCL"
    : language === "cuda" || language === "wgsl" || /grid_?size$/i.test(global.path);
  return (p) =>
    inGroups ? { groups: at(counts, p), group: at(sides, p) } : { threads: at(counts, p), group: at(sides, p) };
}
