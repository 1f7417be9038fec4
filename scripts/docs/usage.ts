import type { Command } from "../package/command-line.js";

/** The words of each simple command in a line of shell, without its comment and redirections. */
export function simpleCommandsOf(line: string): string[][] {
  const commands: string[][] = [[]];
  for (const [word] of line.matchAll(/#.*|\d?[<>]+&? *\S+|[|&;()]+|(?:"[^"]*"|'[^']*'|\$\([^)]*\)|[^\s|&;()<>"'])+/g)) {
    if (/^[|&;()]/.test(word)) commands.push([]);
    else if (!/^(#|\d?[<>])/.test(word)) commands.at(-1)!.push(word.replace(/["']/g, ""));
  }
  return commands;
}

/** A word that stands for the reader's own: `PROBLEM`, `MAP.mrc`, or anything in square brackets. */
export function isPlaceholder(word: string): boolean {
  return /^\[|^[A-Z]{2}[A-Z\d_]*(\.\w+)?(\.\.\.)?$/.test(word);
}

/**
 * What is wrong with the words that follow `kernelsmith`, if anything. Unless they are `whole`, they only mention a
 * command, and may leave out what it requires.
 */
export function misuseOf(command: Command, words: readonly string[], whole: boolean): string | undefined {
  const [first] = words;
  if (command.commands.length > 0 && first !== undefined && !first.startsWith("-")) {
    const below = command.commands.find(({ name }) => name === `${command.name} ${first}`);
    return below ? misuseOf(below, words.slice(1), whole) : `there is no command "${command.name} ${first}".`;
  }

  const rest = words.filter((word) => word !== "[options]").map((word) => word.replace(/^\[|\](\.\.\.)?$/g, ""));
  const missing = new Set(command.flags.filter((flag) => flag.required));
  let operands = 0;
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === "--help" || word === "-h") return undefined;
    const [, name, attached] = /^(--[^=]+|-[A-Za-z])=?(.+)?$/.exec(word) ?? [];
    if (name === undefined) {
      operands++;
      continue;
    }
    const flag = command.flags.find(({ names }) => names.includes(name));
    if (!flag) return `"${command.name}" has no flag ${name}.`;
    missing.delete(flag);
    if (!flag.takesValue) continue;
    const value = attached ?? (rest[0]?.startsWith("--") ? undefined : rest.shift());
    if (value === undefined) {
      if (whole && flag.usage.endsWith(">")) return `${name} needs a value.`;
    } else if (flag.choices && !flag.choices.includes(value) && !isPlaceholder(value)) {
      return `${name} is one of ${flag.choices.join(", ")}, not ${value}.`;
    }
  }

  const isTooMany = operands > command.operands.length && !command.operands.some(({ variadic }) => variadic);
  const isTooFew = whole && operands < command.operands.filter(({ required }) => required).length;
  if (isTooMany || isTooFew) {
    return `"${command.name}" takes ${command.operands.map(({ usage }) => usage).join(" ") || "only flags"}.`;
  }
  const [needed] = missing;
  return whole && needed ? `"${command.name}" needs ${needed.usage}.` : undefined;
}
