// The `kernelsmith:` comments that say what to rewrite.
import { InputError } from "../errors/input-error.js";
import { closestOrAll, didYouMean } from "../errors/suggestion.js";
import { type Program, templateNamesOf } from "./meaning/program.js";
import { Routine, type Variable } from "./meaning/routine.js";
import { evaluate, type Formula, formulaOf, namesIn, substituted } from "./syntax/formula.js";
import type { Remark } from "./syntax/readings.js";
import type { Node } from "./syntax/tree.js";
import type { Refusal } from "./syntax/unit.js";

const KINDS = ["structure", "discrete", "grid", "coalesce", "group", "sweep"] as const;

export interface Extent {
  /** As it is written. */
  readonly text: string;
  /** In the kernel's parameters and the macros that are open. */
  readonly formula: Formula;
  /** Those of the kernel that it names. */
  readonly parameters: readonly string[];
}

export interface Subject {
  readonly variable: Variable;
  readonly extents: readonly Extent[];
}

export interface Annotation {
  readonly kind: (typeof KINDS)[number];
  readonly text: string;
  readonly subjects: readonly Subject[];
  /** Of a `group`. */
  readonly size: Extent | undefined;
  /** What follows `as`: a name for its parameters. */
  readonly alias: string | undefined;
  refusal(reason: string): Refusal;
}

function isKernel(program: Program, definition: Node): boolean {
  const lead = program.wordsIn({ from: program.spanOf(definition).from, to: definition.child("declarator")!.from });
  return lead.some((word) => word === "__global__" || (program.isOpenCL && /^(?:__)?kernel$/.test(word)));
}

/** An annotation belongs to the kernel that it is in, or else to the next. */
export function annotationsOf(program: Program): Map<Routine, Annotation[]> {
  const { unit, reading } = program;
  const kernels = program.root.all("function_definition").filter((each) => isKernel(program, each));
  const found = new Map<Routine, Annotation[]>();
  for (const remark of reading.remarks) {
    const definition = kernels.find(
      ({ to }) => reading.tokens[Math.min(to, reading.tokens.length) - 1]!.site > remark.site,
    );
    const end = definition?.from ?? reading.tokens.length;
    const missed = reading.tokens.findIndex(
      ({ text, site }, at) =>
        at < end - 1 &&
        site > remark.site &&
        text === "{" &&
        program.root.all("ERROR").some(({ from, to }) => from <= at && at < to),
    );
    if (missed >= 0)
      throw program.refusal(
        { from: missed, to: missed },
        "cannot parse the code here. If a macro is missing, define it with -D.",
      );
    if (!definition) throw unit.refusal(remark.site, "no kernel follows this annotation.");
    const kernel = Routine.of(program, definition);
    try {
      found.set(kernel, [...(found.get(kernel) ?? []), annotationOf(remark, kernel)]);
    } catch (error) {
      throw error instanceof InputError ? unit.refusal(remark.site, error.message) : error;
    }
  }
  return found;
}

function annotationOf(remark: Remark, kernel: Routine): Annotation {
  const [, word = "", list = "", alias] = /^(\w*)\s*(.*?)(?:\s+as\s+([A-Za-z_]\w*))?;?$/.exec(remark.text)!;
  const kind = KINDS.find((each) => each === word);
  if (!kind) throw new InputError(`there is no annotation "${word}".${closestOrAll(word, KINDS)}`);
  const extentOf = (text: string): Extent => extentIn(text.trim(), remark, kernel);
  const subjects = (kind === "group" || list === "" ? [] : list.split(/,(?![^[\]]*\])/)).map((item): Subject => {
    const [, name, brackets] = /^\s*([\p{L}\w$]+)\s*((?:\[[^[\]]*\]\s*)*)$/u.exec(item) ?? [];
    if (!name) throw new InputError(`"${item.trim()}" is not a name with its extents, such as cells[ny][nx].`);
    const extents = [...brackets!.matchAll(/\[(.*?)\]/g)].map(([, text]) => extentOf(text!));
    return { variable: parameterNamed(name, kernel), extents };
  });
  const size = kind === "group" ? extentOf(list) : undefined;
  return {
    kind,
    text: remark.text,
    subjects,
    size,
    alias,
    refusal: (reason) => kernel.program.unit.refusal(remark.site, reason),
  };
}

function parameterNamed(name: string, { parameters, name: kernel }: Routine): Variable {
  const names = parameters.flatMap((each) => each?.name ?? []);
  const parameter = parameters.find((each) => each?.name === name);
  if (parameter) return parameter;
  throw new InputError(
    `${kernel} has no parameter ${name}.${didYouMean(name, names) || ` It has: ${names.join(", ")}.`}`,
  );
}

function extentIn(text: string, remark: Remark, kernel: Routine): Extent {
  const { program } = kernel;
  const parameterOf = (name: string): Variable | undefined => kernel.lookUp(name.split(".")[0]!, kernel.body.from);
  const formula = substituted(formulaOf(remark.expanded(text)), (name) =>
    parameterOf(name) || templateNamesOf(kernel.node.parent!).includes(name) ? undefined : program.constant(name),
  );
  for (const name of namesIn(formula)) {
    const parameter = parameterOf(name);
    if (parameter?.type.pointers) throw new InputError(`the extent ${text} names ${name}, which is a pointer.`);
    if (parameter?.writes.length) throw new InputError(`the extent ${text} names ${name}, which the kernel changes.`);
    const isMacro =
      program.reading.defaults.has(name) || program.mentionsOf(name).length > 0 || name === name.toUpperCase();
    const isVariable = program.globals.has(name) || kernel.variables.some((each) => each.name === name);
    if (parameter || (isMacro && !isVariable)) continue;
    const advice = didYouMean(
      name,
      kernel.parameters.flatMap((each) => (each?.type.pointers === 0 ? each.name : [])),
    );
    if (program.globals.has(name))
      throw new InputError(`the extent ${text} names ${name}, which is not a constant with one value in this file.`);
    throw new InputError(
      `the extent ${text} names ${name}, which is no parameter of ${kernel.name}, macro or constant.${advice}`,
    );
  }
  const value = evaluate(formula, () => undefined);
  if (value !== undefined && value < 1) throw new InputError(`the extent ${text} is ${value}, and must be 1 or more.`);
  return { text, formula, parameters: namesIn(formula).flatMap((name) => parameterOf(name)?.name ?? []) };
}
