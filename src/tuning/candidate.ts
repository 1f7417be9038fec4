import { conductorOf } from "../devices/conductor.js";
import type { Program } from "../devices/device.js";
import type { Job } from "../devices/job.js";
import { digestOf } from "../files/digest.js";
import { definitionsOf } from "../problem/definitions.js";
import type { PlainArgument } from "../problem/plain-argument.js";
import { type Macros, planOf, substituted } from "../problem/plan.js";
import type { Problem } from "../problem/problem.js";
import type { Configuration } from "../space/parameter.js";
import { kernelTunerMacros, normalisedOptions, visibleMacros } from "./macros.js";
import type { Sources } from "./sources.js";

/** A configuration with all that follows from it. */
export interface Candidate {
  readonly configuration: Configuration;
  readonly job: Job;
  /** The compiler options that build this variant by hand. None for languages that take no such options. */
  readonly flags: readonly string[];
}

/** Calls the user's functions for one configuration, and works out the keys of its builds and its result. */
export function candidateOf(problem: Problem, sources: Sources, configuration: Configuration): Candidate {
  const { language, host } = problem;
  const { p, grid, args, macros: own, texts, ...plan } = planOf(problem, configuration);
  const options = normalisedOptions(plan.options);
  const strings = Object.values(configuration).filter((value) => typeof value === "string");
  const closures = sources.each.map((source, index) => source.closure(options, strings, texts[index]));
  const macrosOf = (index: number): Macros =>
    language === "js" ? {} : language === "wgsl" ? own : { ...kernelTunerMacros(grid, closures[index]!), ...own };

  const programs = sources.each.map(({ entry, text, path, folder }, index) => {
    const closure = closures[index]!;
    const variant = {
      entry: substituted(entry, own),
      macros: ["opencl", "cuda", "wgsl"].includes(language) ? visibleMacros(macrosOf(index), closure) : macrosOf(index),
      configuration: language === "js" ? configuration : undefined,
      options,
      includes: closure.revision,
      includesFiles: closure.files.length > 0,
    };
    const argumentKinds = host ? undefined : args.map(kindOf);
    const key = digestOf([variant, index, texts[index]]);
    const source = texts[index] ?? text;
    // Only a rewrite gives a file another text, whose lines are not the file's.
    const cited = path && source !== text ? `${path} (rewritten)` : path;
    return { key, language, source, path: cited, folder, argumentKinds, ...variant };
  });
  // Stored results are filed under this key. It does not depend on the order of the parameters.
  const key = digestOf([
    Object.entries(configuration).sort(),
    Object.entries(own).sort(),
    options,
    grid,
    args.map((each) =>
      each.kind === "buffer"
        ? { name: each.name, kind: each.kind, symbol: each.symbol, precision: each.precision }
        : each,
    ),
    ...closures.map(({ digest }) => digest),
    ...texts.filter((text) => text !== undefined),
  ]);
  const definitions = definitionsOf(macrosOf(0));
  const arrange: Job["arrange"] = problem.arrange && !host ? (given) => problem.arrange!(0, given, grid, p) : undefined;
  const files = [...closures.flatMap((closure) => closure.files), ...sources.modules];
  return {
    configuration,
    job: { key, programs, files, grid, args: arrange?.(args) ?? args, conduct: conductorOf(problem, p), arrange },
    flags: language === "wgsl" ? [] : [...definitions, ...options],
  };
}

function kindOf(argument: PlainArgument): NonNullable<Program["argumentKinds"]>[number] {
  return argument.kind !== "value" ? "pointer" : "type" in argument.packed.layout ? "scalar" : "struct";
}
