import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { exportedNamesOf, fileOf, moduleOf, type Origins } from "./modules.js";
import { isScript, type Page } from "./pages.js";

const READER = fileURLToPath(new URL("reader/", import.meta.url));

/** Fills `folder` with what the pages take their reader to have, such as `blur.ts` and some results. */
export function stockReader(root: string, folder: string): void {
  cpSync(join(READER, "files"), folder, { recursive: true });
  cpSync(join(root, "examples"), join(folder, "examples"), { recursive: true });
  execFileSync(process.execPath, ["make-data.mjs"], { cwd: folder, stdio: "inherit" });
}

/** Gives a page a folder of its own, with the reader's stock and values, and a file for each block. */
export function layOut(page: Page, stock: string, folder: string, exports: Origins): void {
  cpSync(stock, folder, { recursive: true });
  const valuesFile = valuesFileOf(page.path);
  const values = existsSync(valuesFile) ? readFileSync(valuesFile, "utf8") : undefined;
  if (values) writeFileSync(join(folder, "values.ts"), values);
  const origins = new Map(exportedNamesOf(values ?? "").map((name) => [name, "./values.js"]));
  for (const block of page.blocks) {
    writeFileSync(join(folder, fileOf(block)), isScript(block) ? moduleOf(block, origins, exports) : block.code);
  }
}

export function valuesFileOf(page: string): string {
  return join(READER, "values", page.replace(/^docs\/|\.md$/g, "").concat(".ts"));
}
