// Follows the README and docs/ as a reader would. docs/checks.md says what a page must do to pass.
//
//   PAGE...          Run only these pages' blocks
//   --project DIR    A project that has installed the package. Default: a new one, linked to this repository
//   --node FILE      Run the blocks with this Node; repeatable. Default: the one that runs this
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { commandLineOf } from "../package/command-line.js";
import { exportsOf } from "../package/exports.js";
import { manifestOf, REPOSITORY } from "../package/manifest.js";
import { layOut, stockReader } from "./folders.js";
import { linkFaults } from "./links.js";
import { mentionFaults } from "./mentions.js";
import { type Fault, type Page, pagesOf } from "./pages.js";
import { failureOf } from "./run.js";
import { treatmentOf } from "./treatment.js";
import { typeFaults } from "./types.js";

const { values: flags, positionals: wanted } = parseArgs({
  allowPositionals: true,
  options: { project: { type: "string" }, node: { type: "string", multiple: true } },
});

const work = mkdtempSync(join(resolve(flags.project ?? tmpdir()), "docs-"));
process.on("exit", () => rmSync(work, { recursive: true, force: true }));
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(130));
const root = resolve(flags.project ?? work, "node_modules/kernelsmith");
if (flags.project === undefined) {
  mkdirSync(dirname(root));
  symlinkSync(REPOSITORY, root);
}

const everyPage = pagesOf(root);
const pages = everyPage.filter(({ path }) => wanted.length === 0 || wanted.includes(path));
const unknown = wanted.find((path) => !pages.some((page) => page.path === path));
if (unknown) throw new Error(`${unknown} is no page. Name one as in docs/tutorial.md.`);

let faults = 0;
function report(found: readonly Fault[]): void {
  for (const { page, line, message } of found) console.error(`${page}:${line}: ${message.replaceAll("\n", "\n    ")}`);
  faults += found.length;
}

const program = commandLineOf(root);
report(linkFaults(root, everyPage));
for (const page of pages) {
  report(mentionFaults(root, program, page));
  for (const block of page.blocks) {
    const treatment = treatmentOf(block, page);
    if (treatment.kind === "refused") report([{ ...block, message: treatment.why }]);
    if (treatment.kind === "left") console.log(`${block.page}:${block.line}: ${treatment.why}`);
  }
}

// Where entry points share a name, the first one's counts.
const entries = [...exportsOf(root).entries].reverse();
const origins = new Map(entries.flatMap(([entry, names]) => [...names.keys()].map((name) => [name, entry] as const)));
const stock = join(work, "reader");
stockReader(root, stock);
const folderOf = (page: Page, run: number): string => join(work, String(run), page.path);

async function follow(node: string, run: number): Promise<void> {
  const version = execFileSync(node, ["--version"], { encoding: "utf8" }).trim();
  const path = [fileURLToPath(new URL("bin", import.meta.url)), dirname(resolve(node)), join(REPOSITORY, ".venv/bin")];
  const env = {
    ...process.env,
    PATH: [...path, process.env.PATH].join(delimiter),
    VIRTUAL_ENV: join(REPOSITORY, ".venv"),
    KERNELSMITH_COMMAND: join(root, manifestOf(root).bin.kernelsmith),
    KERNELSMITH_HOME: join(work, `home-${run}`),
    NO_COLOR: "1",
    // The runs share the cores.
    OMP_WAIT_POLICY: "passive",
  };
  for (const page of pages.filter(({ blocks }) => blocks.length > 0)) {
    const start = performance.now();
    layOut(page, stock, folderOf(page, run), origins);
    let ran = 0;
    for (const block of page.blocks) {
      const treatment = treatmentOf(block, page);
      if (treatment.kind !== "shell" && treatment.kind !== "program") continue;
      const failure = await failureOf(block, treatment, folderOf(page, run), env).catch(String);
      if (failure) report([{ ...block, message: `on Node ${version} ${failure}` }]);
      ran++;
    }
    const seconds = ((performance.now() - start) / 1000).toFixed(1);
    if (ran > 0) console.log(`${page.path}: ran ${ran} on Node ${version} in ${seconds} s`);
  }
}
await Promise.all((flags.node ?? [process.execPath]).map(follow));

// Only now, since a block may import what a command wrote.
report(typeFaults(pages, (page) => folderOf(page, 0), stock));
console.log(faults === 0 ? "The pages hold." : `Faults: ${faults}. See docs/checks.md.`);
process.exitCode = faults === 0 ? 0 : 1;
