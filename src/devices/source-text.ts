import type { Program } from "./device.js";

/** The source with its macros in front, and numbered so that messages cite the user's own file and lines. */
export function withPreamble({ source, path = "kernel source", macros, includes }: Program): string {
  const definitions = Object.entries(macros).map(([name, text]) => definitionOf(name, text));
  // Caches that go by the text, ours and some drivers', would otherwise miss an edit to a header.
  return `/* includes ${includes} */\n#line 1 "tuning parameters"\n${definitions.join("")}${lineDirective(path)}${source}\n\n`;
}

/** An open comment would take in the lines that follow, and so would the trigraph for a backslash. */
function definitionOf(name: string, text: string): string {
  const staysOnLine = withoutComments(`${text}\n;`).endsWith("\n;") && !text.trimEnd().endsWith("??/");
  return staysOnLine ? `#define ${name} ${text}\n` : `#error the value of ${name} does not end on its own line\n`;
}

/** Makes the next line the first of `path`. */
export function lineDirective(path: string): string {
  return `#line 1 "${path.replace(/["\\]|(?<=\?)\?/g, "\\$&").replace(/[\r\n]/g, " ")}"\n`;
}

/** C-like source without its comments, for looking at what it declares and mentions. */
export function withoutComments(source: string): string {
  return source.replace(
    /(?<!\\)("[^"\\\n]*(?:\\.[^"\\\n]*)*")|\/\/[^\r\n]*|\/\*[\s\S]*?(?:\*\/|$)/g,
    (_, text) => text ?? " ",
  );
}

/** Kernel Tuner's convention: a function that returns a float has timed itself, in milliseconds. */
export function timesItself({ source, entry }: Program): boolean {
  return new RegExp(`\\bfloat\\s+${/\w*/.exec(entry)![0]}\\s*\\(`).test(withoutComments(source));
}
