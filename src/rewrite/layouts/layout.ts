import type { Annotation, Extent } from "../annotations.js";
import type { Draft } from "../draft.js";
import { type Carried, type Frame, readdress } from "../frames.js";
import { textOf } from "../meaning/algebra.js";
import { type Access, mayWrite } from "../meaning/flow.js";
import type { Routine, Variable } from "../meaning/routine.js";
import { elementOf, isShared } from "../meaning/types.js";
import type { ArrayPlan } from "../plan.js";
import { coordinatesOf } from "./coordinates.js";
import { knownShapeOf } from "./shapes.js";

/** Arrays whose layout is one choice. */
export interface Layout extends Carried {
  readonly arrays: readonly Variable[];
  /** Edits all the accesses to them. */
  rewrite(uses: readonly Use[]): void;
}

export interface Use {
  readonly frame: Frame<Layout>;
  readonly access: Access<Layout>;
}

/** What all kinds of layout start from. */
export interface Site {
  readonly draft: Draft;
  readonly kernel: Routine;
  readonly annotation: Annotation;
  readonly arrays: readonly Variable[];
  readonly dimensions: readonly Extent[];
  /** Begins the names of its macros and functions. */
  readonly prefix: string;
  /** The constants in which the kernel keeps the dimensions. */
  readonly extents: readonly string[];
}

/** Checks an annotation's arrays, and has the kernel note their extents. */
export function siteOf(draft: Draft, kernel: Routine, annotation: Annotation, prefix: string): Site {
  const { subjects, kind } = annotation;
  const [first] = subjects;
  if (!first?.extents.length)
    throw annotation.refusal(
      `${kind} needs arrays with their extents, such as ${kind} cells${kind === "grid" ? "[ny][nx]" : "[n]"}.`,
    );
  for (const { variable, extents } of subjects) {
    const { name, type } = variable;
    if (type.pointers !== 1 || type.extents.length > 0 || isShared(type))
      throw annotation.refusal(`${name} is not a plain pointer to global memory.`);
    if (
      JSON.stringify(extents.map(({ formula }) => formula)) !==
      JSON.stringify(first.extents.map(({ formula }) => formula))
    )
      throw annotation.refusal(
        `${name} and ${first.variable.name} have different extents, so each needs its own annotation.`,
      );
  }
  const extents = first.extents.map((_, index) => draft.program.unit.fresh(`${prefix}_n${index}`));
  draft.begin(kernel, [
    `const int ${extents.map((name, index) => `${name} = ${first.extents[index]!.text}`).join(", ")};`,
  ]);
  return {
    draft,
    kernel,
    annotation,
    arrays: subjects.map(({ variable }) => variable),
    dimensions: first.extents,
    prefix,
    extents,
  };
}

export function familyOf({ arrays, extents, prefix }: Site): Omit<Layout, "rewrite"> {
  return { name: arrays.map(({ name }) => name).join(", "), arrays, extents, prefix, splitsElements: false };
}

/** The name of one of its parameters. */
export function choiceName({ draft, annotation, prefix }: Site, ...parts: readonly string[]): string {
  return draft.macro(annotation.alias ?? prefix, ...parts);
}

export function arrayPlanOf(kernel: Routine, array: Variable): ArrayPlan {
  const element = knownShapeOf(kernel.program, elementOf(array.type), array.node);
  return { position: kernel.parameters.indexOf(array), element, isWritten: mayWrite(kernel, array) };
}

/** Has each access go through `macro`, which takes an index for each dimension. */
export function indexThrough(macro: string, { dimensions }: Site, uses: readonly Use[]): void {
  for (const { frame, access } of uses) {
    const coordinates = coordinatesOf(frame, access, dimensions);
    readdress(frame, access, (offset) => {
      const texts = coordinates?.map((each) => textOf(each, frame.editor)) ?? [
        ...dimensions.slice(1).map(() => "0"),
        offset,
      ];
      return `${macro}(${texts.join(", ")})`;
    });
  }
}
