import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { manifestOf } from "./manifest.js";

export interface Operand {
  /** As the help shows it: `<results...>`, or `-D, --define <macro>`. */
  readonly usage: string;
  readonly required: boolean;
  readonly variadic: boolean;
  readonly choices?: readonly string[];
  readonly fallback?: unknown;
}

export interface Flag extends Operand {
  readonly names: readonly string[];
  readonly takesValue: boolean;
}

export interface Command {
  /** With those above it: "kernelsmith em fsc". */
  readonly name: string;
  readonly operands: readonly Operand[];
  readonly flags: readonly Flag[];
  readonly commands: readonly Command[];
}

/** The commands as the program itself sets them up. */
export function commandLineOf(root: string): Command {
  const describer = fileURLToPath(new URL("describe-commands.js", import.meta.url));
  const main = join(root, manifestOf(root).bin.kernelsmith);
  return JSON.parse(execFileSync(process.execPath, [describer, main], { encoding: "utf8" }));
}

export function everyCommand(command: Command): Command[] {
  return [command, ...command.commands.flatMap(everyCommand)];
}
