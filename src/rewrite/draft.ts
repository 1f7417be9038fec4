import { readFileSync } from "node:fs";
import { type Program, templateNamesOf } from "./meaning/program.js";
import type { Routine } from "./meaning/routine.js";
import type { KernelPlan } from "./plan.js";
import { Editor } from "./syntax/editor.js";
import type { Node } from "./syntax/tree.js";

/** Marks in an edit's text, between which lines are indented by one more step. */
export const INDENT: string = "\u0001";
export const OUTDENT: string = "\u0002";

/** A helper, edited for the arrays that some calls hand it. */
export interface Copy {
  /** The same in every reading. It stands for the copy's name until that is settled. */
  readonly id: string;
  readonly helper: Routine;
  readonly suffix: string;
  readonly editor: Editor;
  /** Its definition and its prototypes. */
  readonly declarations: readonly Node[];
  /** The token of each call's name, and the copy that the call is in. */
  readonly calls: { readonly at: number; readonly caller: string | undefined }[];
}

/** The rewriting of one reading of a file. */
export class Draft {
  readonly editor: Editor;
  readonly copies = new Map<string, Copy>();
  /** Macros and functions to add, by the offset at which they go. One that a reading does not need does no harm there. */
  readonly definitions: [offset: number, text: string][] = [];
  readonly plans = new Map<string, KernelPlan>();
  readonly notes: string[] = [];

  constructor(readonly program: Program) {
    this.editor = new Editor(program.reading);
  }

  /** Adds text that may use the file's own names. */
  insert(text: string, offset: number = 0): void {
    this.definitions.push([offset, text.trim()]);
  }

  /** Adds text that is all ours. It comes before the file's macros, but those of the compiler's options can reach it. */
  define(text: string): void {
    const { reserved } = this.program.unit;
    this.insert(text.replace(/\b[a-z]\w*/g, (word) => (reserved.includes(word) ? `ks_${word}_` : word)));
  }

  /** Adds files from preludes/. */
  include(...names: readonly string[]): void {
    for (const name of ["dialect", ...names])
      this.define(readFileSync(new URL(`preludes/${name}.h`, import.meta.url), "utf8"));
  }

  planOf({ name, parameters, node }: Routine): KernelPlan {
    if (!this.plans.has(name))
      this.plans.set(name, {
        parameters: parameters.map((each) => each?.name ?? ""),
        templateParameters: templateNamesOf(node.parent!),
        choices: [],
        layouts: [],
      });
    return this.plans.get(name)!;
  }

  /** A macro's name, such as SRC_TILE for "src" and "tile". */
  macro(...parts: readonly string[]): string {
    return this.program.unit.fresh(parts.join("_").replace(/[^\w]/g, "_").toUpperCase());
  }

  /** Puts statements at the start of a function. */
  begin({ body }: Routine, lines: readonly string[], editor: Editor = this.editor): void {
    const indent = (body.children[0] && editor.indentOf(body.children[0])) || "  ";
    editor.wrap({ from: body.from, to: body.from + 1 }, "", lines.map((line) => `\n${indent}${line}`).join(""));
  }
}
