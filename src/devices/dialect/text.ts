import type { Program } from "../device.js";
import { withoutComments, withPreamble } from "../source-text.js";

/**
 * A GPU kernel's source with its parameters in front. Macros are not expanded in CUDA's `#pragma unroll`, so Kernel
 * Tuner makes a constant of a parameter with `loop_unroll_factor` in its name, and drops the pragma for a factor of 0.
 */
export function gpuText(program: Program): string {
  const isFactor = (name: string): boolean => program.language === "cuda" && name.includes("loop_unroll_factor");
  const entries = Object.entries(program.macros);
  const factors = entries.filter(([name]) => isFactor(name));
  const source = program.source.replace(
    /^[ \t]*#[ \t]*pragma[ \t]+unroll[ \t(]+(\w+)[ \t)]*(?=\r?$|\/[/*])/gm,
    (pragma, name) => (isFactor(name) && program.macros[name] === "0" ? "" : pragma),
  );
  const macros = Object.fromEntries(entries.filter(([name]) => !isFactor(name)));
  const constants = factors.map(([name, value]) => `constexpr int ${name} = ${value};\n`);
  return constants.join("") + withPreamble({ ...program, source, macros });
}

/** A compiler's message, after a word of advice if the source seems to have the host's code in it. */
export function withHostCodeAdvice(message: string, { source, language }: Program): string {
  const sign = /<<<|\bmain\s*\(|<(?:iostream|vector|string)>|\b(?:cudaMalloc|fprintf|malloc)\b/.exec(
    withoutComments(source),
  );
  if (language !== "cuda" || !sign || source.includes("__CUDACC_RTC__")) return message;
  return `Only device code is compiled. If ${sign[0]} is host code, put that inside #ifndef __CUDACC_RTC__.\n${message}`;
}
