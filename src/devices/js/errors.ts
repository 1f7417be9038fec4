import { spawnSync } from "node:child_process";
import { messageOf } from "../../errors/input-error.js";

/** An error with the frames of its stack that are in the user's code. */
export function describeThrow(error: unknown): string {
  if (!(error instanceof Error) || !error.stack) return messageOf(error);
  const ours = new URL("../..", import.meta.url).href;
  const lines = error.stack.split("\n").filter((line) => !line.includes(ours) && !/^\s+at .*\bnode:/.test(line));
  return lines.join("\n").replace(/\?instance=\d+&saved=[\d.]+/g, "");
}

/** Why a module did not load. `import()` does not say where a syntax error is, but `node --check` does. */
export function describeLoadError(error: unknown, path: string): string {
  if (!(error instanceof SyntaxError)) return describeThrow(error);
  const { stderr } = spawnSync(process.execPath, ["--check", path], { encoding: "utf8" });
  return stderr.includes("SyntaxError") ? stderr.split(/\n\s+at /)[0]!.trim() : describeThrow(error);
}
