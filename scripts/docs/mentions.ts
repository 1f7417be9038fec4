import { existsSync } from "node:fs";
import { join } from "node:path";
import { type Command, everyCommand } from "../package/command-line.js";
import { manifestOf, REPOSITORY } from "../package/manifest.js";
import { codeSpansOf, commandsOf, type Fault, isShell, type Page, type Place } from "./pages.js";
import { misuseOf, simpleCommandsOf } from "./usage.js";

const OWN_PATH = /^(?:node_modules\/kernelsmith\/)?((?:\.ci|bench|dist|docs|examples|scripts|src|test)\/[\w./-]*)$/;

/** Commands, flags, npm scripts and files of the project that a page names, in a shell block or in its prose. */
export function mentionFaults(root: string, program: Command, page: Page): Fault[] {
  const { scripts } = manifestOf(root);
  const flags = new Set([
    "--help",
    ...everyCommand(program).flatMap((command) => command.flags.flatMap(({ names }) => names)),
    ...[...page.prose.matchAll(/<!-- other programs' flags: (.+) -->/g)].flatMap(([, names]) => names!.split(" ")),
  ]);

  const faultIn = (words: readonly string[], whole: boolean): string | undefined => {
    const [first = "", second, third] = words;
    const lost = words
      .map((word) => OWN_PATH.exec(word)?.[1])
      .find((path) => path && !existsSync(join(root, path)) && !existsSync(join(REPOSITORY, path)));
    if (lost) return `there is no ${lost}.`;
    if (first === "npm") {
      const script = second === "run" ? third : ["start", "test"].find((name) => name === second);
      return script === undefined || script in scripts ? undefined : `package.json has no script "${script}".`;
    }
    if (words.includes("kernelsmith")) return misuseOf(program, words.slice(words.indexOf("kernelsmith") + 1), whole);
    if (whole) return undefined;
    if (program.commands.some(({ name }) => name === `${program.name} ${first}`))
      return misuseOf(program, words, false);
    const names = words.filter((word) => /^--\w/.test(word)).map((word) => word.split("=")[0]!);
    const unknown = first.startsWith("--") && names.find((name) => !flags.has(name));
    return unknown
      ? `no command has ${unknown}. If it is not ours, add <!-- other programs' flags: ${unknown} -->.`
      : undefined;
  };
  const faultsAt = ({ page, line }: Place, text: string, whole: boolean): Fault[] =>
    simpleCommandsOf(text)
      .flatMap((words) => faultIn(words, whole) ?? [])
      .map((message) => ({ page, line, message }));

  const inBlocks = page.blocks
    .filter((block) => isShell(block) && !block.notChecked)
    .flatMap((block) =>
      joinedLines(commandsOf(block)).flatMap((text, at) => faultsAt({ ...block, line: block.line + at }, text, true)),
    );
  return [...inBlocks, ...codeSpansOf(page).flatMap((span) => faultsAt(span, span.code, false))];
}

/** Continued lines join their first, and leave empty ones, so that the rest keep their numbers. */
function joinedLines(text: string): string[] {
  return text
    .replace(/(?:.*\\\n)+.*/g, (lines) => lines.replaceAll("\\\n", " ") + lines.replace(/[^\n]/g, ""))
    .split("\n");
}
