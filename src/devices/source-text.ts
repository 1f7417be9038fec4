import type { Program } from "./device.js";

/** The source with its macros in front, and numbered so that messages cite the user's own file and lines. */
export function withPreamble({ source, path = "kernel source", macros, includes }: Program): string {
  const definitions = Object.entries(macros).map(([name, text]) => `#define ${name} ${text}\n`);
  const file = path.replace(/["\\]/g, "\\$&").replace(/[\r\n]/g, " ");
  // Caches that go by the text, ours and some drivers', would otherwise miss an edit to a header.
  return `/* includes ${includes} */\n#line 1 "tuning parameters"\n${definitions.join("")}#line 1 "${file}"\n${source}\n\n`;
}

/** C-like source without its comments, for looking at what it declares and mentions. */
export function withoutComments(source: string): string {
  return source.replace(/("(?:\\.|[^"\\\n])*")|\/\/[^\n]*|\/\*[\s\S]*?(?:\*\/|$)/g, (_, text) => text ?? " ");
}

/** Kernel Tuner's convention: a function that returns a float has timed itself, in milliseconds. */
export function timesItself({ source, entry }: Program): boolean {
  return new RegExp(`\\bfloat\\s+${/\w*/.exec(entry)![0]}\\s*\\(`).test(withoutComments(source));
}
