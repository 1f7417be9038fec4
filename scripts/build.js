// Compiles src/ into dist/, with the kernel sources that sit beside the TypeScript, and bundles the report's page.
import { spawnSync } from "node:child_process";
import { chmodSync, cpSync, existsSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { install } from "./install.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
// `npm install /path/to/clone` builds the clone without first installing what that needs.
if (!existsSync("node_modules/typescript")) install();
const { bundlePage, PAGE } = await import("./bundle-page.js");
rmSync("dist", { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
const { status } = spawnSync(process.execPath, [tsc], { stdio: "inherit" });
if (status !== 0) process.exit(1);
cpSync("src", "dist", { recursive: true, filter: (path) => !path.endsWith(".ts") && path !== join(PAGE) });
// The grammar's package is 100 MB of C and native code, of which only this is needed.
const grammar = "node_modules/tree-sitter-cuda";
cpSync(`${grammar}/tree-sitter-cuda.wasm`, "dist/rewrite/syntax/tree-sitter-cuda.wasm");
cpSync(`${grammar}/LICENSE`, "dist/rewrite/syntax/tree-sitter-cuda.LICENSE");
await bundlePage();
chmodSync("dist/cli/main.js", 0o755);
