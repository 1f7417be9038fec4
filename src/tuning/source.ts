import { readFileSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { includedFiles, MAX_SOURCE_BYTES } from "../devices/includes.js";
import { GPU_PRELUDE } from "../devices/own-includes.js";
import { withoutComments } from "../devices/source-text.js";
import { digestOf, digestOfBytes } from "../files/digest.js";
import { isFile, pathOf, readText } from "../files/read.js";
import type { KernelDescription, Language } from "../problem/kernel.js";

/** A kernel together with all that it includes under some options. */
export interface Closure {
  /** The paths of what it includes. */
  readonly files: readonly string[];
  /** Whether it includes the prelude that lets it serve both OpenCL and CUDA. */
  readonly servesBoth: boolean;
  /** Of the included files' contents. */
  readonly digest: string;
  /** Also covers when they were saved, so that a build made during an edit is never found again. */
  readonly revision: string;
  /** Every identifier in the code. */
  readonly words: ReadonlySet<string>;
  /** The identifiers that are declared as integers. */
  readonly variables: ReadonlySet<string>;
  /** Whether the code pastes tokens, and so can use a name that it never spells. */
  readonly pastes: boolean;
}

/** A kernel's source, as it was when the run began. */
export class Source {
  /** Of a source that is a function, the function's own. */
  readonly text: string;
  readonly path: string | undefined;
  readonly folder: string;
  readonly entry: string;
  private readonly closures = new Map<string, Closure>();
  private readonly watched = new Map<string, { stamp: string; digest: string }>();

  constructor(
    kernel: KernelDescription,
    readonly language: Language,
    base: string,
    private readonly salt: string,
  ) {
    this.path = kernel.file === undefined ? undefined : resolve(base, pathOf(kernel.file));
    this.text = this.path ? readText(this.path, MAX_SOURCE_BYTES) : String(kernel.source);
    this.folder = this.path ? dirname(this.path) : resolve(base);
    this.entry = kernel.entry;
    // Other languages are compiled from `text`, so their file may change freely.
    if (this.path && language === "js") this.watch(this.path);
  }

  /** `written` is the text that a source function gave. */
  closure(options: readonly string[], strings: readonly string[], written?: string): Closure {
    if (written !== undefined) return this.scan(written, options, strings);
    const key = JSON.stringify([options, strings]);
    if (!this.closures.has(key)) this.closures.set(key, this.scan(this.text, options, strings));
    return this.closures.get(key)!;
  }

  /** A file that candidates read and that has changed since the run began. */
  editedFile(): string | undefined {
    for (const [path, { stamp, digest }] of this.watched) {
      if (stampOf(path) !== stamp && !(isFile(path) && digestOfBytes(readFileSync(path)) === digest)) return path;
    }
    return undefined;
  }

  private scan(text: string, options: readonly string[], strings: readonly string[]): Closure {
    const { language, folder } = this;
    const files = includedFiles({ language, text, folder, options, strings });
    const states = [...files.keys()].map((path) => this.watch(path));
    const code = [text, ...files.values()].map(withoutComments).concat(options, strings).join("\n");
    const declarations = code.matchAll(/\b(?:u?int|unsigned|u?long|size_t|u?int\d+_t)\s+(\w+)/g);
    return {
      files: [...files.keys()],
      servesBoth: files.has(GPU_PRELUDE),
      digest: digestOf(states.map(({ digest }) => digest)),
      revision: digestOf([states, this.salt]),
      words: new Set(code.match(/[A-Za-z_]\w*/g)),
      variables: new Set([...declarations].map(([, name]) => name!)),
      pastes: code.includes("##"),
    };
  }

  private watch(path: string): { stamp: string; digest: string } {
    if (!this.watched.has(path))
      this.watched.set(path, { stamp: stampOf(path), digest: digestOfBytes(readFileSync(path)) });
    return this.watched.get(path)!;
  }
}

function stampOf(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  return `${stats?.mtimeMs} ${stats?.size}`;
}
