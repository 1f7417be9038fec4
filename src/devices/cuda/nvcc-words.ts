// nvcc runs its steps through a shell, and does not quote what it was given well enough: $(…) in a path is run.
import { symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { Failure } from "../device.js";

const SPECIAL = process.platform === "win32" ? /["%&|<>^\r\n]/ : /[$`"'\\;&|<>()*?#~!{}[\]\r\n]/;

/** A folder for nvcc's own files: `scratch`, unless its name would mean something to a shell. */
export function safeScratch(scratch: string): string {
  return requireSafe(SPECIAL.test(scratch) ? tmpdir() : scratch);
}

/** Macros that are best given in the source, where no shell sees them. */
export function isRiskyMacro(option: string): boolean {
  return option.startsWith("-D") && SPECIAL.test(option);
}

/** The options, with a link in `work` in place of each such path. Relative paths start at `folder`. */
export function safeOptions(options: readonly string[], folder: string, work: string): string[] {
  return options.map((option, index) => {
    const [, flag, path] = /^(-I|--include-path=|-include=?|--pre-include=)(.+)/.exec(option) ?? [];
    if (!flag || !SPECIAL.test(option)) return requireSafe(option);
    const link = join(work, `link-${index}`);
    symlinkSync(resolve(folder, path!), link, "junction");
    return flag + link;
  });
}

function requireSafe(word: string): string {
  const [character] = SPECIAL.exec(word) ?? [];
  if (character === undefined) return word;
  const reason = `nvcc would pass the ${JSON.stringify(character)} in ${word} to a shell`;
  throw new Failure("compile-error", `${reason}. Do without it, or compile with NVRTC.`);
}
