import { spawn } from "node:child_process";
import { existsSync, renameSync } from "node:fs";
import { join } from "node:path";
import { digestOf } from "../../files/digest.js";
import { Failure, type Folders } from "../device.js";

/** A compiler, and the flags that it is known to take. */
export interface Toolchain {
  readonly command: readonly string[];
  readonly flags: readonly string[];
  readonly isClang: boolean;
  /** Covers all else that decides what it builds: its version, the processor, the environment. */
  readonly identity: string;
}

export interface TranslationUnit {
  readonly text: string;
  readonly language: "c" | "c++";
  readonly folder: string;
  readonly options: readonly string[];
}

const MAX_OUTPUT = 64_000;

let drafts = 0;

export function buildKey(toolchain: Toolchain, unit: TranslationUnit): string {
  return digestOf([toolchain, unit]);
}

/** Builds a shared library, or finds it already built, and gives its path. */
export async function buildLibrary(toolchain: Toolchain, unit: TranslationUnit, folders: Folders): Promise<string> {
  const name = `${buildKey(toolchain, unit)}.so`;
  const library = join(folders.builds, name);
  if (existsSync(library)) return library;
  const draft = join(folders.scratch, `${drafts++}-${name}`);
  // Hidden visibility keeps a kernel's `index` or `time` from being bound to the C library's.
  const shared = ["-shared", "-fPIC", "-fvisibility=hidden", "-pipe", "-o", draft];
  const input = ["-x", unit.language, "-", "-x", "none"];
  const libraries = unit.language === "c" ? ["-lm"] : ["-lm", process.platform === "darwin" ? "-lc++" : "-lstdc++"];
  const words = [...toolchain.command, ...toolchain.flags, ...shared, ...input, ...unit.options, ...libraries];
  const { ok, output } = await execute(words, unit.text, unit.folder);
  if (!ok || !existsSync(draft)) throw new Failure("compile-error", output || "the compiler built nothing.");
  renameSync(draft, library);
  return library;
}

/** Runs a command with no shell in between. */
export function execute(
  words: readonly string[],
  input: string,
  cwd: string,
): Promise<{ ok: boolean; output: string }> {
  return new Promise((resolve) => {
    const child = spawn(words[0]!, words.slice(1), { cwd });
    let output = "";
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding("utf8").on("data", (text: string) => {
        if (output.length < MAX_OUTPUT) output += text;
      });
    }
    child.on("error", (error) => resolve({ ok: false, output: error.message }));
    child.on("close", (status) => resolve({ ok: status === 0, output: output.trim() }));
    // A compiler that rejects its options exits without reading, and its own message says why.
    child.stdin.on("error", () => {}).end(input);
  });
}
