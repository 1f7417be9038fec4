// Compiles the package's declarations, with nothing skipped, in a project that has installed it and nothing else.
import { rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import ts from "typescript";
import { entryPointsOf } from "./package/manifest.js";

const project = resolve(process.argv[2] ?? ".");
const entries = [...entryPointsOf(join(project, "node_modules/kernelsmith")).keys()];

/** `URL` and `AbortSignal` are in either, and no project is without both. */
const PLATFORMS = {
  "Node's types": { module: ts.ModuleKind.NodeNext, lib: ["lib.es2022.d.ts"], types: ["node"] },
  "a bundler and the DOM": { module: ts.ModuleKind.Preserve, lib: ["lib.es2022.d.ts", "lib.dom.d.ts"], types: [] },
} satisfies Record<string, ts.CompilerOptions>;

const file = join(project, "imports.mts");
writeFileSync(file, entries.map((entry, at) => `export * as entry${at} from "${entry}";\n`).join(""));
for (const [platform, options] of Object.entries(PLATFORMS)) {
  const program = ts.createProgram([file], {
    ...options,
    target: ts.ScriptTarget.ES2022,
    typeRoots: [join(project, "node_modules/@types")],
    strict: true,
    exactOptionalPropertyTypes: true,
    noUncheckedIndexedAccess: true,
    verbatimModuleSyntax: true,
    skipDefaultLibCheck: true,
    noEmit: true,
  });
  const diagnostics = ts.getPreEmitDiagnostics(program);
  const host = { getCurrentDirectory: () => project, getCanonicalFileName: String, getNewLine: () => "\n" };
  console.log(`With ${platform}: ${diagnostics.length} errors in the types of ${entries.join(", ")}`);
  process.stdout.write(ts.formatDiagnostics(diagnostics, host));
  if (diagnostics.length > 0) process.exitCode = 1;
}
rmSync(file);
