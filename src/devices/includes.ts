import { delimiter, dirname, resolve } from "node:path";
import { isFile, MEBIBYTE, readText } from "../files/read.js";
import type { Language } from "../problem/kernel.js";
import { OWN_INCLUDES } from "./own-includes.js";
import { withoutComments } from "./source-text.js";

export const MAX_SOURCE_BYTES: number = 64 * MEBIBYTE;

/** What a scan for included files starts from. */
export interface Root {
  readonly language: Language;
  readonly text: string;
  readonly folder: string;
  readonly options: readonly string[];
  /** String parameters, any of which could name a header. */
  readonly strings: readonly string[];
}

const BINARY = /\.(a|o|so|dylib|wasm|node)$/;

/**
 * The files that a kernel may include, with the text of those that have text. Conditionals are not evaluated, so it
 * errs towards too many. The compiler's own headers are left to its version.
 */
export function includedFiles(root: Root): Map<string, string> {
  const files = new Map<string, string>();
  const add = (path: string): void => {
    if (!files.has(path) && isFile(path)) files.set(path, BINARY.test(path) ? "" : readText(path, MAX_SOURCE_BYTES));
  };
  const folders = [root.folder, ...foldersIn(root, /^-(?:I|iquote|isystem|idirafter)(.+)/), OWN_INCLUDES];
  if (root.language !== "opencl") folders.push(...environmentFolders());
  const scan = (text: string, folder: string): void => {
    if (root.language === "js") modulesIn(text, folder).forEach(add);
    else for (const name of headersIn(text, root)) for (const base of [folder, ...folders]) add(resolve(base, name));
  };
  scan(root.text, root.folder);
  filesInOptions(root, folders).forEach(add);
  // A Map's iterator also visits what is added meanwhile.
  for (const [path, text] of files) scan(text, dirname(path));
  return files;
}

function headersIn(text: string, { options, strings }: Root): string[] {
  const code = withoutComments(text.replace(/\\\r?\n/g, ""));
  const named = [...code.matchAll(/^[ \t]*#[ \t]*(?:include(?:_next)?|embed)[ \t]*["<]([^">\n]+)/gm)];
  if (!/^[ \t]*#[ \t]*include[ \t]+\w/m.test(code)) return named.map(([, name]) => name!);
  // `#include MACRO` could be any name that is written anywhere.
  const written = [code, ...options, ...strings].join("\n").matchAll(/["<]([^"<>\n]+)[">]/g);
  const unquoted = [code, ...options].join("\n").match(/\b[\w/-]{1,200}\.[A-Za-z]\w*/g) ?? [];
  return [...[...named, ...written].map(([, name]) => name!), ...unquoted, ...strings];
}

function modulesIn(text: string, folder: string): string[] {
  const imports = text.matchAll(/\b(?:from|import|require|URL)\s*\(?\s*["'`](\.\.?\/[^"'`\n]+|[\w-]+\.wasm)["'`]/g);
  return [...imports].flatMap(([, name]) => {
    const path = resolve(folder, name!);
    return [
      path,
      path.replace(/js$/, "ts"),
      ...[".js", ".ts", ".json", "/index.js", "/index.ts"].map((end) => path + end),
    ];
  });
}

/** Forced includes, further sources, objects and libraries. */
function filesInOptions(root: Root, includeFolders: readonly string[]): string[] {
  const libraryFolders = foldersIn(root, /^-L(.+)/);
  return root.options.flatMap((option) => {
    const library = /^-l(.+)/.exec(option)?.[1];
    if (library)
      return libraryFolders.flatMap((base) => ["a", "so"].map((end) => resolve(base, `lib${library}.${end}`)));
    const name = /^(?:-include|-imacros|@|(?!-))(.+)/.exec(option)?.[1];
    return name ? includeFolders.map((base) => resolve(base, name)) : [];
  });
}

function foldersIn({ options, folder }: Root, flag: RegExp): string[] {
  return options.flatMap((option) => flag.exec(option)?.[1] ?? []).map((name) => resolve(folder, name));
}

function environmentFolders(): string[] {
  const lists = [process.env.CPATH, process.env.C_INCLUDE_PATH, process.env.CPLUS_INCLUDE_PATH];
  return lists.flatMap((list) => list?.split(delimiter) ?? []).filter((folder) => folder !== "");
}
