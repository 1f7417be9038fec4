import type { Program } from "../device.js";
import { withoutComments, withPreamble } from "../source-text.js";
import type { TranslationUnit } from "./compiler.js";

/** Holds the entry's address. Through it we reach static functions, templates and mangled names alike. */
export const ENTRY_SYMBOL: string = "kernelsmith_entry";

export function translationUnit(program: Program): TranslationUnit {
  const { entry, argumentKinds, folder, options } = program;
  const language = program.language === "c++" || needsCpp(program.source) ? "c++" : "c";
  const linkage = language === "c++" ? 'extern "C"' : "extern";
  const lines = [
    '#line 1 "the problem\'s entry"',
    `${linkage} __attribute__((visibility("default"))) void (*const ${ENTRY_SYMBOL})(void);`,
    `void (*const ${ENTRY_SYMBOL})(void) = (void (*)(void))&${entry};`,
  ];
  // A call that is never evaluated makes the compiler count the arguments. In C, 0 suits all but a struct.
  if (language === "c" && !argumentKinds.includes("struct")) {
    const zeros = argumentKinds.map(() => 0).join(", ");
    lines.push('#line 1 "the problem\'s args"', `typedef __typeof__(${entry}(${zeros})) kernelsmith_result;`);
  }
  return { text: `${withPreamble(program)}${lines.join("\n")}\n`, language, folder, options };
}

/** Kernel Tuner compiles .c files as C++, and some of those written for it rely on that. */
function needsCpp(source: string): boolean {
  const code = withoutComments(source);
  return !code.includes("__cplusplus") && /extern\s*"C"|#\s*include\s*<\w+>|\btemplate\s*</.test(code);
}
