import { existsSync, linkSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Folders, Program } from "../device.js";
import { bundleOf } from "./bundle.js";
import { buildKey, buildLibrary, type Toolchain } from "./compiler.js";
import { ENTRY_SYMBOL, translationUnit } from "./unit.js";

/** A shared library, and the symbol in it that holds a kernel's address. */
export interface Build {
  readonly path: string;
  readonly symbol: string;
}

/** Turns programs into libraries in the build cache, alone or several together. */
export class Builder {
  /** Bundles that worked, less twice those that did not. A failed one is time lost, so we stop trying below zero. */
  private credit: number = 2;

  constructor(
    private readonly toolchain: Toolchain,
    private readonly folders: Folders,
  ) {}

  async build(program: Program): Promise<Build> {
    const bundled = this.bundled(program);
    if (existsSync(bundled.path)) return bundled;
    return { path: await buildLibrary(this.toolchain, translationUnit(program), this.folders), symbol: ENTRY_SYMBOL };
  }

  async buildTogether(programs: readonly Program[]): Promise<void> {
    for (const source of new Set(programs.map((program) => program.source))) {
      await this.buildVariants(programs.filter((program) => program.source === source));
    }
  }

  private async buildVariants(programs: readonly Program[]): Promise<void> {
    const wanted = programs
      .map((program) => ({ program, ...this.bundled(program) }))
      .filter(({ path }) => !existsSync(path) && !existsSync(path.replace(/\.bundled\.so$/, ".so")));
    if (wanted.length < 2 || this.credit < 0) return;
    const unit = bundleOf(new Map(wanted.map(({ symbol, program }) => [symbol, program])), this.toolchain.isClang);
    if (!unit) return;
    try {
      const library = await buildLibrary(this.toolchain, unit, this.folders);
      for (const { path } of wanted) if (!existsSync(path)) linkSync(library, path);
      rmSync(library, { force: true });
      this.credit++;
    } catch {
      this.credit -= 2;
    }
  }

  /** Where a program is if it was built with others: each has a hard link of its own to their library. */
  private bundled(program: Program): Build {
    const key = buildKey(this.toolchain, translationUnit(program));
    return { path: join(this.folders.builds, `${key}.bundled.so`), symbol: `${ENTRY_SYMBOL}_${key}` };
  }
}
