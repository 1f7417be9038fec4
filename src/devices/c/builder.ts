import { buildInto, type Product, storedProduct } from "../build-cache.js";
import type { Folders, Program } from "../device.js";
import { bundleOf } from "./bundle.js";
import { buildKey, buildLibrary, libraryMaker, type Toolchain } from "./compiler.js";
import { ENTRY_SYMBOL, translationUnit } from "./unit.js";

/** A shared library, and the symbol in it that holds a kernel's address. */
export interface Build {
  readonly library: Product;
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
    const unit = translationUnit(program);
    const { name, symbol } = bundledAs(buildKey(this.toolchain, unit));
    const library = storedProduct(this.folders, name);
    if (library) return { library, symbol };
    return { library: await buildLibrary(this.toolchain, unit, this.folders), symbol: ENTRY_SYMBOL };
  }

  async buildTogether(programs: readonly Program[]): Promise<void> {
    for (const source of new Set(programs.map((program) => program.source))) {
      await this.buildVariants(programs.filter((program) => program.source === source));
    }
  }

  private async buildVariants(programs: readonly Program[]): Promise<void> {
    const { toolchain, folders } = this;
    const wanted = programs.flatMap((program) => {
      const key = buildKey(toolchain, translationUnit(program));
      const { name, symbol } = bundledAs(key);
      return storedProduct(folders, name) || storedProduct(folders, `${key}.so`) ? [] : { program, name, symbol };
    });
    if (wanted.length < 2 || this.credit < 0) return;
    const unit = bundleOf(new Map(wanted.map(({ symbol, program }) => [symbol, program])), toolchain.isClang);
    if (!unit) return;
    try {
      await buildInto(
        folders,
        wanted.map(({ name }) => name),
        libraryMaker(toolchain, unit, folders),
      );
      this.credit++;
    } catch {
      this.credit -= 2;
    }
  }
}

/** Where a program is if it was built with others: each has a name of its own for their library. */
function bundledAs(key: string): { name: string; symbol: string } {
  return { name: `${key}.bundled.so`, symbol: `${ENTRY_SYMBOL}_${key}` };
}
