import type { Annotation } from "../annotations.js";
import type { Draft } from "../draft.js";
import { framesOf } from "../frames.js";
import { Flow } from "../meaning/flow.js";
import type { Routine } from "../meaning/routine.js";
import { Variance } from "../meaning/variance.js";
import { gridLayout, type Target } from "./grid.js";
import { siteOf } from "./layout.js";
import { structureLayouts } from "./structure.js";

/** Rewrites a kernel for its `structure`, `discrete` and `grid` annotations. */
export function relayout(
  draft: Draft,
  kernel: Routine,
  annotations: readonly Annotation[],
  prefixOf: (annotation: Annotation) => string,
  target: Target,
): void {
  const layouts = annotations.flatMap((annotation) => {
    const site = siteOf(draft, kernel, annotation, prefixOf(annotation));
    return annotation.kind === "grid" ? gridLayout(site, target) : structureLayouts(site);
  });
  const seeds = new Map(
    layouts.flatMap((family) => family.arrays.map((array) => [array, { family, isWhole: true }] as const)),
  );
  const frames = framesOf(draft, new Flow(kernel, seeds), new Variance(kernel));
  const uses = frames.flatMap((frame) => frame.flow.accesses.map((access) => ({ frame, access })));
  for (const layout of layouts) layout.rewrite(uses.filter(({ access }) => access.pointer.family === layout));
}
