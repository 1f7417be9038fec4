import { dirname, relative, resolve } from "node:path";
import { abridged } from "../../errors/input-error.js";
import type { Language } from "../../problem/kernel.js";
import type { Configuration, Parameter } from "../../space/parameter.js";
import type { Field } from "./field.js";

interface Context {
  readonly parameters: readonly Parameter[];
  readonly language: Language;
  /** The T1 file's folder. */
  readonly folder: string;
  readonly kernelFile: string;
}

const MAX_LENGTH = 100_000;
const PLACEHOLDER = /\{(\w+)\}/g;

/** `{NAME}` in an option stands for that parameter's value. Folders to search start at the T1 file, as KernelFile does. */
export function optionsOf(field: Field, context: Context): (p: Configuration) => string[] {
  const texts = field.items().map((item) => item.text());
  if (texts.join("").length > MAX_LENGTH) throw field.error(`are longer than the limit of ${MAX_LENGTH} characters.`);
  requireWholeValues(field, texts, context);
  const options = texts.map((text) => located(text, context));
  return (p) =>
    options.map((option) =>
      option.replace(PLACEHOLDER, (whole, name: string) => (Object.hasOwn(p, name) ? String(p[name]) : whole)),
    );
}

function located(option: string, { folder, kernelFile }: Context): string {
  // In a whole path, such a folder's name would be taken for a further option or for a parameter.
  const isMisleading = /\s-[-a-zA-Z]|\{\w+\}/.test(folder);
  return option.replace(/^(-[IL])\s*((?:(?!\s-).)+)/, (_, flag: string, given: string) => {
    const path = resolve(folder, given);
    return flag + (isMisleading ? relative(dirname(kernelFile), path) || "." : path);
  });
}

/** A parameter that stands alone is meant to be options. One inside an option, as in -DN={N}, must not start another. */
function requireWholeValues(field: Field, texts: readonly string[], { parameters, language }: Context): void {
  const words = texts.flatMap((text, index) => {
    const own = text.split(/\s+/);
    const before = [texts[index - 1] ?? "", ...own];
    return own.filter((word, at) => !word.startsWith("{") || /^-[DUILl]$/.test(before[at]!));
  });
  const inside = new Set([...words.join(" ").matchAll(PLACEHOLDER)].map(([, name]) => name));
  // OpenCL takes its options as one string, so there any word is an option.
  const breaks = language === "opencl" ? /\s[-@]/ : /\s-[-a-zA-Z]/;
  for (const { name, values } of parameters.filter((each) => inside.has(each.name))) {
    const value = values.find((each) => typeof each === "string" && breaks.test(each));
    if (value === undefined) continue;
    const advice = `To tune several options at once, let {${name}} stand alone.`;
    throw field.error(
      `has {${name}} inside an option, where ${abridged(JSON.stringify(value))} would start another. ${advice}`,
    );
  }
}
