// Staging through shared memory, after Ueng, Lathara, Baghsorkhi and Hwu, "CUDA-lite: Reducing GPU Programming Complexity".
import type { Annotation, Subject } from "../annotations.js";
import { bytesOfShape } from "../bytes.js";
import type { Draft } from "../draft.js";
import { anchorsOf } from "../frames.js";
import { knownShapeOf } from "../layouts/shapes.js";
import { type Flow, flowOf } from "../meaning/flow.js";
import { requirePlainImplicitCode } from "../meaning/implicit.js";
import { offsetOf } from "../meaning/offsets.js";
import type { Family } from "../meaning/pointers.js";
import type { Routine, Variable } from "../meaning/routine.js";
import { elementOf, isShared } from "../meaning/types.js";
import { Variance } from "../meaning/variance.js";
import type { Formula } from "../syntax/formula.js";
import { Refusal } from "../syntax/unit.js";
import { type Goal, Guards } from "./guards.js";
import { isScattered, type Stage, stageOf, walksOf } from "./stages.js";
import { declarationOf, type Tile, tileLoop } from "./tiling.js";

/** 32 words fill a line, and 8 a sector. A row that all threads share is cheap, and can be longer. */
const OWN_PASSES = { name: "tile", values: [32, 16, 8], what: "a row for each thread" };
const COMMON_PASSES = { name: "length", values: [128, 32, 64, 256], what: "only rows that all threads share" };

const WANTED = "that takes a for loop in the kernel itself, whose counter walks along a row, as in a[row * n + i].";

/** `taken` are the arrays that have a layout of their own. */
export function coalesce(
  draft: Draft,
  kernel: Routine,
  annotation: Annotation,
  group: Annotation | undefined,
  taken: ReadonlySet<Variable>,
): void {
  requirePlainImplicitCode(kernel);
  const variance = new Variance(kernel);
  const isArray = (each: Variable | undefined): each is Variable =>
    each?.type.pointers === 1 && each.type.extents.length === 0 && !isShared(each.type);
  const odd = annotation.subjects.find(({ variable }) => !isArray(variable));
  if (odd) throw annotation.refusal(`${odd.variable.name} is not a plain pointer to global memory.`);
  const isNamed = annotation.subjects.length > 0;
  const subjects = isNamed
    ? annotation.subjects
    : kernel.parameters.filter(isArray).flatMap((variable) => (taken.has(variable) ? [] : { variable, extents: [] }));

  const stages: Stage[] = [];
  const flows: Flow<Family>[] = [];
  const obstacles: Refusal[] = [];
  for (const subject of subjects) {
    const [flow, { name }, known] = [flowOf(kernel, subject.variable), subject.variable, stages.length];
    const met = flow instanceof Refusal ? [flow] : addStages(stages, draft, flow, variance, subject);
    if (isNamed && stages.length === known) throw met[0] ?? annotation.refusal(`${name} cannot be staged: ${WANTED}`);
    if (stages.length > known) flows.push(flow as Flow<Family>);
    obstacles.push(...met);
    draft.notes.push(...met.map(({ file, line, reason }) => `${file}:${line}: ${name} is not staged here: ${reason}`));
  }
  if (stages.length === 0)
    throw obstacles[0] ?? annotation.refusal(`nothing in ${kernel.name} can be staged: ${WANTED}`);

  const tiles = planned(draft, kernel, stages, group);
  const guards = guardsFor(draft, variance, tiles);
  const declarations = tiles.map((tile) => declarationOf(draft, tile, draft.planOf(kernel).staging!.macro));
  draft.include("staging");
  draft.begin(kernel, [
    ...declarations,
    ...flows.flatMap(anchorsOf),
    ...(guards.alive ? [`bool ${guards.alive} = true;`] : []),
  ]);
  guards.apply();
}

/** Adds those of one array that go with the rest, and gives what stands in the way of its others. */
function addStages(
  stages: Stage[],
  draft: Draft,
  flow: Flow<Family>,
  variance: Variance,
  { variable, extents }: Subject,
): Refusal[] {
  const sets = walksOf(flow, variance);
  const obstacles: Refusal[] = [];
  for (const walks of sets) {
    try {
      const stage = stageOf(flow, variance, variable, walks, extents);
      guardsFor(draft, variance, [...stages, stage]);
      stages.push(stage);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      obstacles.push(error);
    }
  }
  const rest = flow.accesses.filter(
    (access) => access.form === "element" && !sets.flat().some((walk) => walk.access === access),
  );
  const scattered = rest.find((access) => {
    const offset = offsetOf(flow, access);
    return offset && isScattered(offset, variance);
  });
  const reason =
    "this access does not coalesce, and no loop walks it along a row. A structure or grid annotation may help.";
  return scattered ? [...obstacles, draft.program.refusal(scattered.node, reason)] : obstacles;
}

function guardsFor(draft: Draft, variance: Variance, stages: readonly Stage[]): Guards {
  const goals = [...new Set(stages.map(({ loop }) => loop.node))].map((node): Goal => {
    const own = stages.filter(({ loop }) => loop.node === node);
    const common = own.flatMap(({ limit }) => (typeof limit === "object" ? limit : []));
    return {
      loop: own[0]!.loop,
      common,
      tile: (active, isGuarded) => tileLoop(draft, own as Tile[], active, isGuarded),
    };
  });
  return new Guards(variance.routine, variance, draft.editor, goals);
}

/** Names the stages, and adds their choices and plan. */
function planned(draft: Draft, kernel: Routine, stages: readonly Stage[], group: Annotation | undefined): Tile[] {
  const plan = draft.planOf(kernel);
  const kindOf = ({ loop }: Stage): typeof OWN_PASSES =>
    stages.some((each) => each.loop.node === loop.node && each.isPerThread) ? OWN_PASSES : COMMON_PASSES;
  const tiles = stages.map((stage, index): Tile => {
    const earlier = stages.slice(0, index).filter(({ array }) => array === stage.array).length;
    const name = draft.program.unit.fresh(`${stage.array.name}_stage${earlier || ""}`);
    return {
      ...stage,
      name,
      choice: draft.macro("stage", stage.array.name),
      passes: draft.macro("loop", kindOf(stage).name),
    };
  });
  for (const { choice: name, array } of new Map(tiles.map((tile) => [tile.choice, tile])).values())
    plan.choices.push({ name, values: [0, 1], start: 1, meaning: `Whether ${array.name} goes through shared memory.` });
  for (const kind of new Set(tiles.map(kindOf))) {
    const own = tiles.filter((tile) => kindOf(tile) === kind);
    const [needs, meaning] = [own.map(({ choice }) => choice), `Passes in a tile of a loop that stages ${kind.what}.`];
    plan.choices.push({ name: own[0]!.passes, values: kind.values, start: kind.values[0]!, needs, meaning });
  }
  const [macro, size] = [draft.macro(kernel.name, "threads"), groupSizeOf(kernel, group)];
  const needed = tiles.flatMap(({ isPerThread, choice }) => (isPerThread ? choice : [])).join(" || ");
  const fallback = size
    ? `#define ${macro} (${size.text})`
    : `#if ${needed}\n#error Define ${macro} as the most threads in a group.\n#endif\n#define ${macro} 1`;
  if (needed) draft.insert(`#ifndef ${macro}\n${fallback}\n#endif`);
  const bytesOf = ({ type, node }: Variable): number => {
    const shape = knownShapeOf(kernel.program, elementOf(type), node);
    return shape ? bytesOfShape(shape, () => 1) : 4;
  };
  const sizes = tiles.map(({ choice, passes, array, isPerThread, stride, spread }) => ({
    choice,
    tile: passes,
    elementBytes: bytesOf(array),
    isPerThread,
    stride,
    spread,
  }));
  plan.staging = { macro, group: size?.formula, stages: sizes };
  return tiles;
}

/** From the annotation, or else from the kernel's own attributes. */
function groupSizeOf(
  { program, node, body }: Routine,
  group: Annotation | undefined,
): { text: string; formula: Formula } | undefined {
  if (group?.size?.parameters.length) throw group.refusal("a group's size must be known when the kernel is compiled.");
  const lead = program.wordsIn({ from: program.spanOf(node).from, to: body.from }).join(" ");
  const [, sides, most] = /reqd_work_group_size \( (.*?) \) \) \)|__launch_bounds__ \( ([^,()]*) [,)]/.exec(lead) ?? [];
  const text = most ?? (sides && `( ${sides.replaceAll(",", ") * (")} )`);
  const formula = text && program.formula(text.split(" "));
  return group?.size ?? (formula ? { text, formula } : undefined);
}
