import type { Program } from "../device.js";
import { withoutComments, withPreamble } from "../source-text.js";
import type { TranslationUnit } from "./compiler.js";

/** Holds the entry's address. Through it we reach static functions, templates and mangled names alike. */
export const ENTRY_SYMBOL: string = "kernelsmith_entry";

export function translationUnit(program: Program): TranslationUnit {
  const { folder, options } = program;
  const text = withPreamble(program) + entryDefinition(program, ENTRY_SYMBOL);
  return { text, language: languageOf(program), folder, options };
}

/** Follows the user's source, and exports the entry's address as `symbol`. */
export function entryDefinition(program: Program, symbol: string): string {
  const { entry, argumentKinds } = program;
  const isC = languageOf(program) === "c";
  const lines = [
    '#line 1 "the problem\'s entry"',
    `extern ${isC ? "" : '"C"'} __attribute__((visibility("default"))) void (*const ${symbol})(void);`,
    `void (*const ${symbol})(void) = (void (*)(void))&${entry};`,
  ];
  // A call that is never evaluated makes the compiler count the arguments. In C, 0 suits all but a struct.
  if (isC && argumentKinds && !argumentKinds.includes("struct")) {
    const zeros = argumentKinds.map(() => 0).join(", ");
    lines.push('#line 1 "the problem\'s args"', `typedef __typeof__(${entry}(${zeros})) kernelsmith_result;`);
  }
  return `${lines.join("\n")}\n`;
}

export function languageOf({ language, source }: Program): "c" | "c++" {
  return language === "c++" || needsCpp(source) ? "c++" : "c";
}

/** Kernel Tuner compiles .c files as C++, and some of those written for it rely on that. */
function needsCpp(source: string): boolean {
  const code = withoutComments(source);
  return !code.includes("__cplusplus") && /extern\s*"C"|#\s*include\s*<\w+>|\btemplate\s*</.test(code);
}
