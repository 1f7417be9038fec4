import type { Program } from "../device.js";
import { withoutComments, withPreamble } from "../source-text.js";
import type { TranslationUnit } from "./compiler.js";
import { DIRECTIVES, fileScopeOf, hasTentativeDefinition } from "./file-scope.js";
import { entryDefinition, languageOf } from "./unit.js";

/** Options that neither name a file nor change how a library behaves once loaded. */
const PLAIN_OPTION = /^-(?:[DUIm]|O[0-3s]?$|W(?![lap],)|std=|f(?:no-)?(?:unroll|tree-|openmp|strict-aliasing))/;
/** What could reach from one variant into the next, or act when the library is loaded. */
const LEAKY =
  /#\s*include|\bpragma\s+(?!omp|unroll|GCC (?:unroll|ivdep)|clang loop)|_Pragma\s*\(\s*(?!"omp|"GCC unroll)|\b_*(?:asm|constructor|destructor|weak|alias|COUNTER)_*\b/;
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
export function bundleOf(variants: ReadonlyMap<string, Program>, isClang: boolean): TranslationUnit | undefined {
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
    !hasTentativeDefinition(code) &&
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
  if (!isClang) options.push(...gccAsIfAlone(programs.length));
  // The headers meet the parameters as they would in a build of its own, so that a clash fails here too.
  const own = Object.keys(first.macros);
  const opening = withPreamble({ ...first, source: headers }) + own.map((name) => `#undef ${name}\n`).join("");
  return { text: opening + parts.join(""), language: "c", folder: first.folder, options };
}

/**
 * GCC merges identical helpers before it specialises them for their callers, and holds back inlining in a large unit.
 * Either would make a variant slower than it is alone.
 */
function gccAsIfAlone(variants: number): string[] {
  const limits = Object.entries({ "large-unit-insns": 10_000, "ipa-cp-large-unit-insns": 16_000 });
  return ["-fno-ipa-icf", ...limits.map(([name, alone]) => `--param=${name}=${alone * variants}`)];
}
