import type { Program } from "../device.js";
import { withoutComments, withPreamble } from "../source-text.js";
import type { TranslationUnit } from "./compiler.js";
import { entryDefinition, languageOf } from "./unit.js";

/** Options that neither name a file nor change how a library behaves once loaded. */
const PLAIN_OPTION = /^-(?:[DUIm]|O[0-3s]?$|W(?![lap],)|std=|f(?:no-)?(?:unroll|tree-|openmp|strict-aliasing))/;
/** What could reach from one variant into the next, or act when the library is loaded. */
const LEAKY =
  /#\s*include|\bpragma\s+(?!omp|unroll|GCC (?:unroll|ivdep)|clang loop)|_Pragma\s*\(\s*(?!"omp|"GCC unroll)|\b_*(?:asm|constructor|destructor|weak|alias|COUNTER)_*\b/;
const DIRECTIVES = /^[ \t]*#(?:.*\\\r?\n)*.*/gm;
/** Leading system headers, with comments and feature macros among them. */
const HEADERS = /^(?:\s|\/\/.*|\/\*[\s\S]*?\*\/|#[ \t]*include[ \t]*<[\w./]+>|#[ \t]*define[ \t]+_\w+_SOURCE\b.*)*/;

/**
 * Several variants as one translation unit, which exports each under its symbol. For a small kernel, starting the
 * compiler, reading system headers and linking are half of a build or more, and this does them once.
 *
 * Each variant is the same text between a push and a pop of every macro that it could change, with its file-scope
 * names made unique. Gives nothing for a source where that might change the meaning. Any other slip
 * makes the unit fail to compile, and the variants are then built one by one.
 */
export function bundleOf(variants: ReadonlyMap<string, Program>): TranslationUnit | undefined {
  const programs = [...variants.values()];
  const first = programs[0]!;
  const headers = HEADERS.exec(first.source)![0];
  const body = first.source.slice(headers.length);
  const code = withoutComments(body);
  const parameters = programs.flatMap(({ macros }) => Object.keys(macros));
  const plain =
    languageOf(first) === "c" &&
    !first.includesFiles &&
    !LEAKY.test(code) &&
    !parameters.some((name) => /^(_|NDEBUG$)/.test(name)) &&
    first.options.every((option) => PLAIN_OPTION.test(option)) &&
    programs.every(({ options }) => options.join(" ") === first.options.join(" "));
  if (!plain) return undefined;

  const macros = new Set([
    ...parameters,
    ...[...code.matchAll(/#\s*(?:define|undef)\s+(\w+)/g)].map(([, name]) => name!),
  ]);
  const { names, words } = fileScopeOf(code);
  // Two declarations of a variable are one variable in C, with no error, so none may be hidden in a macro.
  const texts = [...(code.match(DIRECTIVES) ?? []), ...programs.flatMap((program) => Object.values(program.macros))];
  const mayHide = texts.some((text) => text.includes(";")) ? words : names;
  if ([...mayHide].some((name) => macros.has(name))) return undefined;

  const each = (pragma: string): string =>
    [...macros, ...names].map((name) => `#pragma ${pragma}("${name}")\n`).join("");
  const parts = [...variants].map(([symbol, program], index) => {
    const renamed = Object.fromEntries(
      [...names, "kernelsmith_result"].map((name) => [name, `${name}_variant${index}`]),
    );
    const text = withPreamble({ ...program, source: body, macros: { ...program.macros, ...renamed } });
    return `${each("push_macro")}${text}${entryDefinition(program, symbol)}#undef kernelsmith_result\n${each("pop_macro")}`;
  });
  // A symbol that one variant lacks must fail the build, since at loading it would fail all of them.
  const options = [...first.options, ...(process.platform === "darwin" ? [] : ["-Wl,-z,defs"])];
  return { text: `${headers}\n${parts.join("")}`, language: "c", folder: first.folder, options };
}

/** The identifiers outside any brackets, and the functions, variables, types, tags and enumerators declared there. */
function fileScopeOf(code: string): { words: Set<string>; names: Set<string> } {
  const tokens = code.replace(DIRECTIVES, "").match(/"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\w+|\S/g) ?? [];
  const [words, names] = [new Set<string>(), new Set<string>()];
  let depth = 0;
  let initialiser = false;
  let enumeration = false;
  for (const [at, token] of tokens.entries()) {
    const [before = "", after = ""] = [tokens[at - 1], tokens[at + 1]];
    if ("([{".includes(token)) depth++;
    else if (")]}".includes(token)) depth--;
    if (token === "{" && depth === 1) enumeration = before === "enum" || tokens[at - 2] === "enum";
    if (token === "}") enumeration = false;
    if (depth === 0 && "=,;".includes(token)) initialiser = token === "=";
    if (!/^[A-Za-z]/.test(token) || /^(enum|struct|union)$/.test(token)) continue;
    const declarator =
      depth === 0 &&
      !initialiser &&
      !(after === "(" && tokens[at + 2] === "*") &&
      ("([=,;{".includes(after) || after === "__attribute__");
    const pointer = depth === 1 && after === ")" && before === "*" && tokens[at - 2] === "(";
    if (depth === 0) words.add(token);
    if (declarator || pointer || (enumeration && depth === 1 && "{,".includes(before))) names.add(token);
  }
  return { words, names };
}
