// The comment and the defaults at the top of a rewritten file.
import type { Choice, KernelPlan } from "./plan.js";

/** Begins every rewritten file. */
export const MARK: string = "// Rewritten by kernelsmith";

export function headerOf(name: string, choices: readonly Choice[], plans: ReadonlyMap<string, KernelPlan>): string {
  const all = [...plans.values()];
  const duties = [
    all.some(({ layouts }) => layouts.length > 0) &&
      "The host must put each array in the layout that its tiles describe.",
    all.some(({ staging }) => staging) && "Arrays that are staged must not overlap any that are written.",
    all.some(({ sweep }) => sweep) &&
      "Launch a group of (X, Y) as (L, X, Y), with SWEEP_TASKS / L times as many groups along x. The first argument has a\n// bit for each task that takes part. With barriers, L must be 1 unless all do.",
  ];
  const definitions = choices.map(
    ({ name, values, meaning }) =>
      `// ${meaning}\n#ifndef ${name}\n#define ${name} ${values[0]} // or ${values.slice(1).join(", ")}\n#endif`,
  );
  const title = `${MARK} from ${name.replace(/[^\p{L}\w. -]/gu, "_")}. With the values below it computes what that does, on the same data.`;
  return [[title, ...duties.flatMap((duty) => (duty ? `// ${duty}` : []))].join("\n"), definitions.join("\n")].join(
    "\n\n",
  );
}
