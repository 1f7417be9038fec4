// Compilers read headers for themselves. None takes UTF-16, and NVRTC does not take a byte-order mark either.
import { readSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { hasUtf8Mark, isFile, readText, wideEncodingOf, withFile } from "../files/read.js";
import type { Folders, Program } from "./device.js";
import { folderOf } from "./dialect/headers.js";
import { MAX_SOURCE_BYTES } from "./includes.js";
import { lineDirective } from "./source-text.js";

const INCLUDE = /(?<=^|[\r\n])([ \t]*#[ \t]*include[ \t]*)("[^"\r\n]+"|<[^<>\r\n]+>)/g;
const FORCED = /^(-include=?|--pre-include=)(.+)/;
const SEARCHED = /^(?:-I|-iquote|-isystem|-idirafter|--include-path=)(.+)/;

/**
 * The program itself, unless it includes a header that its compiler could not read. Then it includes copies in UTF-8
 * of all its own headers, since any of them may lead to that one. Messages still cite the originals.
 */
export async function withHeadersRecoded(
  program: Program,
  folders: Folders,
  takesMark: boolean = true,
): Promise<Program> {
  if (!program.includesFiles) return program;
  const searched = program.options.flatMap((option) => SEARCHED.exec(option)?.[1] ?? []);
  // C looks beside the kernel only for a name in quotes.
  const bases = [...(["c", "c++"].includes(program.language) ? [] : ["."]), ...searched].map((folder) =>
    resolve(program.folder, folder),
  );
  const names = new Map<string, string>();
  const copyOf = (name: string, beside: readonly string[]): string | undefined => {
    const path = [...beside, ...bases].map((base) => resolve(base, name)).find(isFile);
    if (path && !names.has(path)) names.set(path, `kernelsmith-header-${names.size}.h`);
    return path && names.get(path);
  };
  const redirected = (text: string, folder: string): string =>
    text.replace(INCLUDE, (whole, start: string, operand: string) => {
      const copy = copyOf(operand.slice(1, -1), operand.startsWith('"') ? [folder] : []);
      return copy ? `${start}"${copy}"` : whole;
    });

  const source = redirected(program.source, program.folder);
  const options = program.options.map((option) =>
    option.replace(FORCED, (_, flag: string, name: string) => flag + (copyOf(name, [program.folder]) ?? name)),
  );
  const copies: Record<string, string> = {};
  // A Map's iterator also visits what is added meanwhile.
  for (const [path, name] of names)
    copies[name] = lineDirective(path) + redirected(readText(path, MAX_SOURCE_BYTES), dirname(path));
  if (![...names.keys()].some((path) => isUnreadable(path, takesMark))) return program;
  const folder = await folderOf(copies, folders);
  const whole = options.map((option) =>
    option.replace(/(?<=^-include=?|^--pre-include=)kernelsmith-header-/, (name) => `${folder}/${name}`),
  );
  return { ...program, source, options: [...whole, `-I${folder}`] };
}

function isUnreadable(path: string, takesMark: boolean): boolean {
  const start = new Uint8Array(3);
  if (withFile(path, (descriptor) => readSync(descriptor, start)) < 2) return false;
  return wideEncodingOf(start) !== undefined || (!takesMark && hasUtf8Mark(start));
}
