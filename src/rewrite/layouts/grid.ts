// A grid's dimensions are each split in two, and the inner halves, which make a tile, may be swapped.
import type { GpuProfile } from "../../gpu/profile.js";
import { bytesOfShape } from "../bytes.js";
import type { LayoutPlan } from "../plan.js";
import { evaluate, type Formula } from "../syntax/formula.js";
import { driversOf, stepOf } from "./drivers.js";
import { arrayPlanOf, choiceName, familyOf, indexThrough, type Layout, type Site, type Use } from "./layout.js";
import { type LaunchShape, orderOf, tilesOf } from "./steering.js";

/** What the layout that tuning starts from is chosen for. */
export interface Target {
  readonly gpu: GpuProfile;
  launchOf(kernel: string): LaunchShape | undefined;
  /** The value of a kernel's scalar or of a macro, if it is known. */
  numberOf(kernel: string, parameters: readonly string[], name: string): number | undefined;
}

const MAX_DIMENSIONS = 6;
const [UNSPLIT, WHOLE] = [1, 0];
const THREAD_TILES = [8, 32, 128];
const GROUP_TILES = [4, 16];
/** Without a launch: groups of 256 threads, and more of them than run at once. */
const USUAL_GROUPS = [
  [256, 1, 1],
  [32, 8, 1],
  [16, 4, 4],
] as const;

export function gridLayout(site: Site, target: Target): Layout {
  const { annotation, dimensions } = site;
  if (dimensions.length < 2 || dimensions.length > MAX_DIMENSIONS)
    throw annotation.refusal(`a grid has 2 to ${MAX_DIMENSIONS} extents, such as cells[ny][nx].`);
  return { ...familyOf(site), rewrite: (uses) => rewrite(site, target, uses) };
}

function rewrite(site: Site, target: Target, uses: readonly Use[]): void {
  const { draft, kernel, dimensions } = site;
  const { name } = familyOf(site);
  const drivers = driversOf(site, uses);
  const arrays = site.arrays.map((each) => arrayPlanOf(kernel, each));
  const lookUp = (each: string): number | undefined =>
    target.numberOf(kernel.name, draft.planOf(kernel).parameters, each) ?? draft.program.reading.defaults.get(each);
  const numberOf = (formula: Formula): number | undefined => evaluate(formula, lookUp);
  const axes = Math.max(1, ...drivers.map((driver) => (driver?.startsWith("thread") ? Number(driver.at(-1)) + 1 : 0)));
  const launch = target.launchOf(kernel.name) ?? { group: USUAL_GROUPS[axes - 1]!, groups: [1024, 1024, 1024] };
  const elementBytes = (arrays[0]!.element && bytesOfShape(arrays[0]!.element, (each) => numberOf(each) ?? 1)) ?? 4;
  const starts = tilesOf(
    drivers,
    dimensions.map(({ formula }) => numberOf(formula)),
    elementBytes,
    launch,
    target.gpu,
  );

  const plan = draft.planOf(kernel);
  const tiles = dimensions.map(({ text }, index) => {
    const [driver, start] = [drivers[index], starts[index]!];
    const sizes = [...new Set([...(driver ? (driver.startsWith("thread") ? THREAD_TILES : GROUP_TILES) : []), start])];
    const values = [UNSPLIT, ...sizes.filter((size) => size > 1).sort((a, b) => a - b), WHOLE];
    const by = driver
      ? `the ${driver.replace(/ \d/, "")}'s ${"xyz"[Number(driver.at(-1))]}`
      : "neither thread nor group";
    const meaning = `A tile's side along [${text}] of ${name}, which is indexed by ${by}. 0 is all of it.`;
    plan.choices.push({ name: choiceName(site, "tile", String(index)), values, start, meaning });
    return plan.choices.at(-1)!.name;
  });
  const order = orderOf(drivers);
  const swap = order.some((dimension, index) => dimension !== index)
    ? { choice: choiceName(site, "swap"), order }
    : undefined;
  const swapped = order.map((dimension) => `[${dimensions[dimension]!.text}]`).join("");
  if (swap)
    plan.choices.push({
      name: swap.choice,
      values: [0, 1],
      start: 1,
      needs: tiles,
      meaning: `Whether a tile of ${name} is in the order ${swapped}.`,
    });
  const step = stepOf(site, uses, drivers);
  const phases = step && { choice: choiceName(site, "phases"), dimension: step.dimension };
  if (phases)
    plan.choices.push({
      name: phases.choice,
      values: [1, step.size],
      start: step.size,
      meaning: `How many grids [${dimensions[step.dimension]!.text}] of ${name} is dealt out to, an index at a time.`,
    });
  const extents = dimensions.map(({ formula }) => formula);
  plan.layouts.push({ kind: "grid", arrays, extents, tiles, swap, phases });
  indexThrough(defineMacro(site, plan.layouts.at(-1)!), site, uses);
}

/** Gives the name of the macro that turns indices into a place. */
function defineMacro({ draft, prefix, extents }: Site, { tiles, swap, phases }: LayoutPlan): string {
  const [macro, place] = [draft.macro(prefix, "at"), draft.program.unit.fresh(`${prefix}_place`)];
  const all = [...tiles.keys()];
  const list = (item: (index: number) => string): string => all.map(item).join(", ");
  const steps = (half: string, among: readonly number[]): string[] =>
    among.map((d) => `  place = ks_${half}(place, i${d}, n${d}, ${tiles[d]});`);
  const choices = [...tiles, ...(phases ? [phases.choice] : [])];
  const first = phases ? `ks_phase(&i${phases.dimension}, &n${phases.dimension}, ${phases.choice})` : "0";
  const lines = [
    `KS_FUNCTION int ${place}(${list((d) => `int i${d}`)}, ${list((d) => `int n${d}`)}) {`,
    `#if ${choices.map((choice) => `${choice} != ${UNSPLIT}`).join(" || ")}`,
    ...all
      .slice(1)
      .reverse()
      .map((d) => `  ks_carry(&i${d - 1}, &i${d}, n${d});`),
    "#endif",
    `  int place = ${first};`,
    ...steps("which", all),
    ...(swap
      ? [`#if ${swap.choice}`, ...steps("where", swap.order), "#else", ...steps("where", all), "#endif"]
      : steps("where", all)),
    "  return place;",
    "}",
    `#define ${macro}(${list((d) => `i${d}`)}) ${place}(${list((d) => `i${d}`)}, ${extents.join(", ")})`,
  ];
  draft.include("carry", "splits");
  if (phases) draft.include("phases");
  draft.define(lines.join("\n"));
  return macro;
}
