import { claimsOf, fileOf, isProblem } from "./modules.js";
import { type Block, commandsOf, isScript, isShell, isTranscript, type Page } from "./pages.js";
import { isPlaceholder, simpleCommandsOf } from "./usage.js";

/** What is done with a block, besides the checks of its types or its commands' flags. */
export type Treatment =
  | { readonly kind: "shell"; readonly commands: string; readonly shows: readonly string[] }
  | { readonly kind: "program"; readonly shows: readonly string[] }
  /** A file that another block uses. */
  | { readonly kind: "used" }
  | { readonly kind: "left"; readonly why: string }
  | { readonly kind: "refused"; readonly why: string };

const PARSE_JSON = `node -e 'JSON.parse(require("node:fs").readFileSync(process.env.BLOCK))'`;

export function treatmentOf(block: Block, page: Page): Treatment {
  const { file, check, code, notRun, notChecked } = block;
  if (notChecked) return { kind: "left", why: `not checked: ${notChecked}` };
  if (notRun) return { kind: "left", why: `not run: ${notRun}` };
  if (check) return { kind: "shell", commands: check, shows: [] };
  if (isShell(block)) return shellTreatmentOf(block);
  const isUsed = file !== undefined && page.blocks.some((other) => other !== block && other.code.includes(file));
  if (isScript(block) && !isProblem(block)) return { kind: "program", shows: claimsOf(block) };
  if (block.language === "json") return { kind: "shell", commands: PARSE_JSON, shows: [] };
  if (isUsed) return { kind: "used" };
  if (isScript(block)) return { kind: "shell", commands: `kernelsmith tune ${fileOf(block)}`, shows: [] };
  const why = `nothing tries this block (${code.split("\n")[0]!.slice(0, 40)}). Name it in a comment on its first line and \
use that file in another block, or put <!-- check: COMMAND $BLOCK --> or <!-- not checked: WHY --> above it.`;
  return { kind: "refused", why };
}

function shellTreatmentOf(block: Block): Treatment {
  const commands = commandsOf(block);
  const lines = commands.split("\n").flatMap(simpleCommandsOf);
  if (lines.some((words) => words.includes("kernelsmith") && words.some(isPlaceholder))) {
    return { kind: "left", why: "not run: a synopsis" };
  }
  if (lines.every((words) => words.length === 0 || words[0] === "npm")) return { kind: "left", why: "not run: npm" };
  if (block.file || commands.startsWith("#!")) return { kind: "shell", commands: 'bash -n "$BLOCK"', shows: [] };
  if (lines.flat().some((word) => word.includes("://"))) {
    return { kind: "refused", why: "this block names a server, so put <!-- not run: WHY --> above it." };
  }
  const output = isTranscript(block) ? block.code.split("\n").filter((line) => line && !line.startsWith("$ ")) : [];
  return { kind: "shell", commands, shows: output };
}
