import { existsSync } from "node:fs";
import { digestOf } from "../../files/digest.js";
import { cached, type Maker, type Product } from "../build-cache.js";
import { Failure, type Folders } from "../device.js";
import { OWN_INCLUDES } from "../own-includes.js";
import { runCompiler } from "../tool.js";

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

export function buildKey(toolchain: Toolchain, unit: TranslationUnit): string {
  return digestOf([toolchain, unit]);
}

/** Builds a shared library, or finds it already built. */
export function buildLibrary(toolchain: Toolchain, unit: TranslationUnit, folders: Folders): Promise<Product> {
  return cached(folders, `${buildKey(toolchain, unit)}.so`, libraryMaker(toolchain, unit, folders));
}

export function libraryMaker(toolchain: Toolchain, unit: TranslationUnit, folders: Folders): Maker {
  return async (draft) => {
    // Hidden visibility keeps a kernel's `index` or `time` from being bound to the C library's.
    const shared = ["-shared", "-fPIC", "-fvisibility=hidden", "-pipe", "-o", draft];
    const input = ["-x", unit.language, "-", "-x", "none"];
    const libraries = unit.language === "c" ? ["-lm"] : ["-lm", process.platform === "darwin" ? "-lc++" : "-lstdc++"];
    const words = [
      ...toolchain.command,
      ...toolchain.flags,
      ...shared,
      ...input,
      ...unit.options,
      `-I${OWN_INCLUDES}`,
      ...libraries,
    ];
    const { ok, output } = await runCompiler(words, folders, { input: unit.text, cwd: unit.folder });
    if (!ok || !existsSync(draft)) throw new Failure("compile-error", output || "the compiler built nothing.");
  };
}
