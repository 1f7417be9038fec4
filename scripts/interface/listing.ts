import { type Command, commandLineOf, everyCommand, type Flag, type Operand } from "../package/command-line.js";
import { declarationSections } from "./declarations.js";

const HEADING = `The public interface of kernelsmith: every command, every export, and the types that those reach.
"npm run interface" writes this file from the built package, and CI fails if it is out of date.
Where two things share a name, NAME@MODULE tells them apart.`;

export function listingOf(root: string): string {
  const commands = everyCommand(commandLineOf(root)).map(describeCommand).sort();
  const sections = [["Commands", commands.join("\n")], ...declarationSections(root)];
  return `${[HEADING, ...sections.map(([title, text]) => `## ${title}\n\n${text}`)].join("\n\n")}\n`;
}

function describeCommand({ name, operands, flags }: Command): string {
  const usage = [name, ...operands.map((operand) => operand.usage + remarksOn(operand))].join(" ");
  return [usage, ...flags.map(describeFlag).sort()].join("\n  ");
}

function describeFlag(flag: Flag): string {
  return `${flag.usage}${flag.required ? " (required)" : ""}${remarksOn(flag)}`;
}

function remarksOn({ choices, fallback }: Operand): string {
  return (
    (choices ? ` (one of ${choices.join(", ")})` : "") +
    (fallback === undefined ? "" : ` (default ${JSON.stringify(fallback)})`)
  );
}
