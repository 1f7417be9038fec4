import { dirname, relative, resolve } from "node:path";
import { GPU_PRELUDE, OWN_INCLUDES } from "../../devices/own-includes.js";
import { InputError } from "../../errors/input-error.js";
import { isFile, MEBIBYTE, readText } from "../../files/read.js";
import { directiveAt, isName, type Lexeme, lexemesOf } from "./lexer.js";

export const MAX_UNIT_BYTES: number = 2 * MEBIBYTE;

/** A header that the kernel's own file includes, and where its text now stands. */
export interface Inclusion {
  readonly start: number;
  readonly end: number;
  readonly directive: string;
  /** Whether it is found from any folder. */
  readonly isOwn: boolean;
}

/** Why a kernel is not rewritten. The message begins with the file and the line. */
export class Refusal extends InputError {
  constructor(
    readonly file: string,
    readonly line: number,
    readonly reason: string,
  ) {
    super(`${file}:${line}: ${reason}`);
  }
}

/** A kernel's file with the text of its headers in place, since any of them may need an edit. */
export class Unit {
  text: string = "";
  readonly inclusions: Inclusion[] = [];
  /** Whether it includes kernelsmith/gpu.h, and so is both OpenCL and CUDA. */
  servesBoth: boolean = false;
  readonly lexemes: readonly Lexeme[];
  private readonly words: ReadonlySet<string>;
  private readonly stretches: { start: number; file: string; line: number }[] = [];
  private readonly once = new Set<string>();

  /** `reserved` names are kept clear of, like those in the text. */
  constructor(
    source: string,
    path: string,
    private readonly folders: readonly string[],
    readonly reserved: readonly string[],
  ) {
    this.append(source, resolve(path), []);
    this.lexemes = lexemesOf(this.text);
    this.words = new Set([...this.lexemes.map(({ text }) => text).filter(isName), ...reserved]);
  }

  /** A name like `wanted` that the text does not use. */
  fresh(wanted: string): string {
    return this.words.has(wanted) ? this.fresh(`${wanted}_`) : wanted;
  }

  refusal(offset: number, reason: string): Refusal {
    const { start, file, line } = this.stretches.findLast((stretch) => stretch.start <= offset)!;
    const near = relative(".", file);
    const lines = this.text.slice(start, offset).split("\n").length - 1;
    return new Refusal(near.startsWith("..") ? file : near, line + lines, reason);
  }

  private append(given: string, file: string, open: readonly string[]): void {
    const text = given.replace(/\r\n?/g, "\n");
    const lexemes = lexemesOf(text);
    let [done, line] = [0, 1];
    const copyUpTo = (end: number, resume: number): void => {
      this.stretches.push({ start: this.text.length, file, line });
      this.text += text.slice(done, end);
      line += text.slice(done, resume).split("\n").length - 1;
      done = resume;
      if (this.text.length > MAX_UNIT_BYTES)
        throw new InputError(
          `${open[0] ?? file} and its headers are past the limit of ${MAX_UNIT_BYTES / MEBIBYTE} MiB.`,
        );
    };
    for (const [index, { start }] of lexemes.entries()) {
      const [keyword, ...rest] = directiveAt(lexemes, index)?.parts ?? [];
      if (rest.length === 0) continue;
      const { end } = rest.at(-1)!;
      const operand = text.slice(rest[0]!.start, end);
      if (keyword!.text === "pragma" && operand === "once" && open.length > 0) {
        this.once.add(file);
        copyUpTo(start, end);
      }
      const header = keyword!.text === "include" ? this.find(operand, file) : undefined;
      if (!header) continue;
      copyUpTo(start, end);
      const from = this.text.length;
      if (![file, ...open, ...this.once].includes(header)) this.append(this.read(header), header, [...open, file]);
      const [directive, isOwn] = [text.slice(start, end), header.startsWith(OWN_INCLUDES)];
      if (open.length === 0 || isOwn) this.inclusions.push({ start: from, end: this.text.length, directive, isOwn });
    }
    copyUpTo(text.length, text.length);
  }

  private find(operand: string, includer: string): string | undefined {
    const folders = [...(operand.startsWith('"') ? [dirname(includer)] : []), ...this.folders, OWN_INCLUDES];
    return /^["<]/.test(operand)
      ? folders.map((folder) => resolve(folder, operand.slice(1, -1))).find(isFile)
      : undefined;
  }

  /** The macros of gpu.h mean the same in both languages, and are plainer in OpenCL. */
  private read(header: string): string {
    const text = readText(header, MAX_UNIT_BYTES);
    this.servesBoth ||= header === GPU_PRELUDE;
    return header === GPU_PRELUDE ? text.replaceAll("#ifdef __OPENCL_VERSION__", "#if 1") : text;
  }
}
