// One file's way from its text to the rewritten text and what the host must do for it.
import { basename } from "node:path";
import { InputError } from "../errors/input-error.js";
import { type Annotation, annotationsOf } from "./annotations.js";
import { coalesce } from "./coalescing/coalesce.js";
import { Draft } from "./draft.js";
import { headerOf, MARK } from "./header.js";
import type { Target } from "./layouts/grid.js";
import { relayout } from "./layouts/relayout.js";
import { Program } from "./meaning/program.js";
import type { Routine, Variable } from "./meaning/routine.js";
import { merged } from "./merge.js";
import type { Choice, KernelPlan } from "./plan.js";
import { interleave } from "./sweep/interleave.js";
import { loadParser } from "./syntax/parser.js";
import { type Environment, readingsOf } from "./syntax/readings.js";
import { Unit } from "./syntax/unit.js";

export interface Request {
  readonly text: string;
  /** For messages, and where its headers are looked for first. */
  readonly path: string;
  readonly language: "opencl" | "cuda";
  readonly includeFolders: readonly string[];
  /** Whether the result will find the same headers. */
  readonly keepsIncludes: boolean;
  readonly environment: Environment;
  readonly target: Target;
}

export interface Rewritten {
  readonly source: string;
  readonly choices: readonly Choice[];
  readonly notes: readonly string[];
  /** What the file gives to macros unless they are defined. */
  readonly defaults: ReadonlyMap<string, number>;
  /** Of a kernel with annotations. It refuses one whose data is laid out by a condition that is still open. */
  planOf(kernel: string): KernelPlan | undefined;
}

/** Gives nothing for a file without annotations. */
export async function rewritten(request: Request): Promise<Rewritten | undefined> {
  const { text, path, environment } = request;
  const unit = new Unit(text, path, request.includeFolders, [
    ...environment.parameters,
    ...Object.keys(environment.defined),
  ]);
  if (text.startsWith(MARK)) throw unit.refusal(0, "this file has been rewritten already. Give the original.");
  if (!unit.text.includes("kernelsmith:")) return undefined;
  const clash = unit.lexemes.find((each) => /^(?:ks|KS)_/.test(each.text));
  if (clash) throw unit.refusal(clash.start, `the name ${clash.text} begins like those that a rewrite adds.`);
  const parse = await loadParser();
  const drafts: Draft[] = [];
  for (const reading of readingsOf(unit, withLanguage(environment, request.language, unit.servesBoth)))
    drafts.push(
      draftOf(new Program(unit, reading, request.language === "opencl" || unit.servesBoth, parse), request.target),
    );
  const plans = new Map(drafts.flatMap((draft) => [...draft.plans]));
  if (plans.size === 0) return undefined;
  const choices = joinedChoices(drafts.flatMap((draft) => [...draft.plans.values()].flatMap((plan) => plan.choices)));
  const source = `${headerOf(basename(path), choices, plans)}\n\n${merged(unit, drafts, request.keepsIncludes)}`;
  return {
    source: text.includes("\r\n") ? source.replaceAll("\n", "\r\n") : source,
    choices,
    notes: [...new Set(drafts.flatMap(({ notes }) => notes))],
    defaults: new Map(drafts.flatMap(({ program }) => [...program.reading.defaults])),
    planOf(kernel) {
      const duties = (plan: KernelPlan | undefined): string =>
        JSON.stringify([plan?.layouts, plan?.sweep, plan?.staging], (key, value) =>
          key === "isWritten" ? undefined : value,
        );
      const odd = drafts.find((draft) => duties(draft.plans.get(kernel)) !== duties(plans.get(kernel)));
      if (odd)
        throw unit.refusal(
          odd.program.reading.forks[0]!,
          `what the host must do for ${kernel} depends on a condition such as this. Fix its value with a -D option.`,
        );
      return withAllWrites(drafts.flatMap((draft) => draft.plans.get(kernel) ?? []));
    },
  };
}

/** One condition may write to an array that another only reads. */
function withAllWrites([first, ...others]: readonly KernelPlan[]): KernelPlan | undefined {
  const written = others.flatMap(({ layouts }) =>
    layouts.flatMap(({ arrays }) => arrays.filter(({ isWritten }) => isWritten)),
  );
  const layouts = first?.layouts.map((layout) => ({
    ...layout,
    arrays: layout.arrays.map((array) => written.find(({ position }) => position === array.position) ?? array),
  }));
  return first && { ...first, layouts: layouts! };
}

/** A file that serves both languages must be right in both. */
function withLanguage(environment: Environment, language: Request["language"], servesBoth: boolean): Environment {
  const marks = {
    opencl: ["__OPENCL_VERSION__", "__OPENCL_C_VERSION__"],
    cuda: ["__CUDACC__", "__CUDA_ARCH__", "__cplusplus"],
  };
  const all = Object.values(marks).flat();
  return {
    ...environment,
    parameters: [...environment.parameters, ...(servesBoth ? [] : marks[language])],
    mayBeDefined: (name) => (all.includes(name) ? servesBoth : environment.mayBeDefined(name)),
  };
}

function draftOf(program: Program, target: Target): Draft {
  const draft = new Draft(program);
  const prefixes = new Map<string, string>();
  for (const [kernel, annotations] of annotationsOf(program)) {
    requireCompatible(annotations);
    const named = (...kinds: readonly string[]): Annotation[] => annotations.filter(({ kind }) => kinds.includes(kind));
    const [layouts, [staging], [sweep]] = [named("structure", "discrete", "grid"), named("coalesce"), named("sweep")];
    const taken = new Set(layouts.flatMap(({ subjects }) => subjects.map(({ variable }) => variable)));
    if (layouts.length > 0)
      relayout(draft, kernel, layouts, (annotation) => prefixOf(annotation, kernel, prefixes), target);
    if (staging) coalesce(draft, kernel, staging, named("group")[0], taken);
    if (sweep) interleave(draft, kernel, sweep);
  }
  return draft;
}

/** Kernels with the same annotation share its parameters, so that a buffer can pass between them as it is. */
function prefixOf({ subjects, text, kind }: Annotation, kernel: Routine, known: Map<string, string>): string {
  const name = subjects[0]?.variable.name ?? "";
  // A grid's functions depend on how its kernel indexes it.
  const meaning = kind === "grid" ? `${text} ${kernel.name}` : text;
  const prefix = (known.get(name.toUpperCase()) ?? meaning) === meaning ? name : `${kernel.name}_${name}`;
  known.set(prefix.toUpperCase(), meaning);
  return prefix;
}

function requireCompatible(annotations: readonly Annotation[]): void {
  const seen = new Set<Variable | string>();
  for (const annotation of annotations) {
    const { kind, subjects, refusal } = annotation;
    if (kind === "sweep" && annotations.length > 1) throw refusal("a sweep must be its kernel's only annotation.");
    if (["coalesce", "group"].includes(kind) && seen.has(kind)) throw refusal(`a kernel takes one ${kind} annotation.`);
    if (kind === "group" && !annotations.some((each) => each.kind === "coalesce"))
      throw refusal("group is only for coalesce.");
    seen.add(kind);
    for (const { variable } of subjects) {
      if (seen.has(variable)) throw refusal(`${variable.name} is named twice.`);
      seen.add(variable);
    }
  }
}

/** Those of one name become one, with all their values. */
export function joinedChoices(choices: readonly Choice[]): Choice[] {
  const joined = new Map<string, Choice>();
  for (const choice of choices) {
    const known = joined.get(choice.name) ?? choice;
    if (known.values[0] !== choice.values[0])
      throw new InputError(`${choice.name} stands for layouts that start out differently. Name one of them with "as".`);
    const needs = known.needs && choice.needs && [...new Set([...known.needs, ...choice.needs])];
    joined.set(choice.name, { ...known, needs, values: [...new Set([...known.values, ...choice.values])] });
  }
  return [...joined.values()];
}
