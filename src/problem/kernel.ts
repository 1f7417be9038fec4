import { InputError } from "../errors/input-error.js";
import { requireKnownKeys } from "../errors/known-keys.js";
import type { Configuration } from "../space/parameter.js";

export const LANGUAGES = ["c", "c++", "opencl", "js", "cuda", "wgsl"] as const;

export type Language = (typeof LANGUAGES)[number];

/** Where a kernel's code is, and which function in it to run. A `source` that is a function writes each variant. */
export type KernelDescription<C = Configuration> = { readonly entry: string } & (
  | { readonly file: string | URL; readonly language?: Language; readonly source?: never }
  | { readonly source: string | ((p: C) => string); readonly language: Language; readonly file?: never }
);

const ENDINGS: Readonly<Record<Language, RegExp>> = {
  c: /\.c$/,
  "c++": /\.(cc|cpp|cxx|c\+\+|C)$/,
  opencl: /\.(cl|opencl|ocl)$/i,
  js: /\.[cm]?[jt]s$/i,
  cuda: /\.cu$/i,
  wgsl: /\.wgsl$/i,
};

export function languageOfFile(file: string | URL): Language | undefined {
  return LANGUAGES.find((language) => ENDINGS[language].test(String(file)));
}

/** The kernel's language, stated or from its file's ending. Refuses a description that makes no sense. */
export function languageOf(place: string, kernel: KernelDescription): Language {
  requireKnownKeys(place, kernel, ["file", "source", "entry", "language"]);
  const { file, source, entry } = kernel;
  const hasFile = typeof file === "string" || file instanceof URL;
  if (hasFile === ["string", "function"].includes(typeof source))
    throw new InputError(`${place} needs either a file or a source.`);
  if (typeof entry !== "string" || !/^[A-Za-z_$][\w$:<>, .*-]*$/.test(entry)) {
    throw new InputError(`${place}.entry must be the name of the function to run, not ${JSON.stringify(entry)}.`);
  }
  const language = kernel.language ?? (hasFile ? languageOfFile(file) : undefined);
  if (!language || !LANGUAGES.includes(language)) {
    throw new InputError(`${place}.language must be one of ${LANGUAGES.join(", ")}.`);
  }
  return language;
}
