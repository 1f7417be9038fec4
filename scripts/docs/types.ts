import { readdirSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import ts from "typescript";
import { REPOSITORY } from "../package/manifest.js";
import { valuesFileOf } from "./folders.js";
import { fileOf } from "./modules.js";
import { type Block, type Fault, isScript, type Page, type Place } from "./pages.js";

const OPTIONS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2023,
  module: ts.ModuleKind.Preserve,
  moduleDetection: ts.ModuleDetectionKind.Force,
  types: ["node", "@webgpu/types"],
  typeRoots: [join(REPOSITORY, "node_modules/@types"), join(REPOSITORY, "node_modules")],
  allowJs: true,
  allowImportingTsExtensions: true,
  noEmit: true,
  skipLibCheck: true,
};

/** Checks the pages' blocks, and the TypeScript in `examples/`, against the types that their folders resolve. */
export function typeFaults(pages: readonly Page[], folderOf: (page: Page) => string, stock: string): Fault[] {
  const blocks = new Map<string, Block>(
    pages.flatMap((page) =>
      page.blocks
        .filter((block) => isScript(block) && !block.notChecked)
        .map((block) => [join(folderOf(page), fileOf(block)), block]),
    ),
  );
  const examples = readdirSync(join(stock, "examples"), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => join(stock, "examples", name));
  const files = [...blocks.keys(), ...examples];

  const placeOf = (file: string, line: number): Place => {
    const block = blocks.get(file);
    if (block) return { page: block.page, line: block.line + line };
    const page = pages.find((page) => folderOf(page) === dirname(file));
    if (page && basename(file) === "values.ts")
      return { page: relative(REPOSITORY, valuesFileOf(page.path)), line: line + 1 };
    return { page: relative(page ? folderOf(page) : stock, file), line: line + 1 };
  };
  const faultsIn = (roots: readonly string[], options: ts.CompilerOptions): Fault[] =>
    ts
      .getPreEmitDiagnostics(ts.createProgram(roots, { ...OPTIONS, ...options }))
      .map(({ file, start, messageText, code }) => {
        const place = file
          ? placeOf(file.fileName, file.getLineAndCharacterOfPosition(start ?? 0).line)
          : { page: "", line: 0 };
        const isUnknownName = [2304, 2552, 18004].includes(code);
        const advice = isUnknownName
          ? ` Import it, or export it from ${relative(REPOSITORY, valuesFileOf(place.page))}.`
          : "";
        return { ...place, message: ts.flattenDiagnosticMessageText(messageText, "\n") + advice };
      });

  const isTypeScript = (file: string): boolean => /\.m?ts$/.test(file);
  return [
    ...faultsIn(files.filter(isTypeScript), { strict: true }),
    // JavaScript has no `!` with which to say that there is a winner.
    ...faultsIn(
      files.filter((file) => !isTypeScript(file)),
      { checkJs: true },
    ),
  ];
}
