import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

export interface Place {
  /** From the package's root: "docs/ops/fft.md". */
  readonly page: string;
  readonly line: number;
}

export interface Fault extends Place {
  readonly message: string;
}

/** A fenced block. Its `line` is that of its first line of code. */
export interface Block extends Place {
  readonly language: string;
  readonly code: string;
  /** The name in a comment on its first line. */
  readonly file?: string | undefined;
  /** What the comments above it say: `<!-- not run: WHY -->`, `<!-- not checked: WHY -->`, `<!-- check: COMMAND -->`. */
  readonly notRun?: string | undefined;
  readonly notChecked?: string | undefined;
  readonly check?: string | undefined;
}

export interface Page {
  readonly path: string;
  /** The text outside the blocks, on its own lines. */
  readonly prose: string;
  readonly blocks: readonly Block[];
}

const BLOCK = /((?:^ *<!--.*-->\n+)*)^( *)(`{3,}|~{3,}) *(\S*).*\n([\s\S]*?)^ *\3 *$/gm;
const FILE_NAME = /^(?:#!.*\n)?(?:\/\/|#) ([\w-]+(?:\.\w+)+)\n/;

export function pagesOf(root: string): Page[] {
  const names = readdirSync(join(root, "docs"), { recursive: true, encoding: "utf8" });
  const paths = names.filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`);
  return ["README.md", ...paths.sort()].map((path) => pageOf(path, readFileSync(join(root, path), "utf8")));
}

export function pageOf(path: string, text: string): Page {
  const blocks: Block[] = [];
  const prose = text.replace(BLOCK, (whole, comments: string, indent: string, _, language, body: string, at) => {
    const said = (what: string): string | undefined => comments.match(`<!-- ${what}: (.+) -->`)?.[1];
    const code = body.replace(new RegExp(`^${indent}`, "gm"), "");
    blocks.push({
      page: path,
      line: lineAt(text, at + comments.length) + 1,
      language,
      code,
      file: FILE_NAME.exec(code)?.[1],
      notRun: said("not run"),
      notChecked: said("not checked"),
      check: said("check"),
    });
    return comments + whole.slice(comments.length).replace(/[^\n]/g, "");
  });
  return { path, prose, blocks };
}

export function lineAt(text: string, index: number): number {
  return text.slice(0, index).split("\n").length;
}

const CODE_SPAN = /(`+)((?:(?!\n\n)[\s\S])+?)\1(?!`)/g;

/** What stands between backticks in the prose. */
export function codeSpansOf({ path, prose }: Page): (Place & { readonly code: string })[] {
  return [...prose.matchAll(CODE_SPAN)].map((span) => ({
    page: path,
    line: lineAt(prose, span.index),
    code: span[2]!.replaceAll("\n", " ").trim(),
  }));
}

export function withoutCodeSpans(prose: string): string {
  return prose.replace(CODE_SPAN, (span) => span.replace(/[^\n]/g, " "));
}

export const isScript = ({ language }: Block): boolean => ["js", "ts"].includes(language);

/** A block without a language is a transcript if it begins with a prompt. */
export const isTranscript = ({ code }: Block): boolean => code.startsWith("$ ");

export const isShell = (block: Block): boolean => ["sh", "bash"].includes(block.language) || isTranscript(block);

/** A shell block's text, with a transcript's output blanked. */
export function commandsOf(block: Block): string {
  return isTranscript(block) ? block.code.replace(/^(?:\$ (.*)|.*)$/gm, "$1") : block.code;
}
