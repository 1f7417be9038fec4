import { spawn } from "node:child_process";

export interface ToolOptions {
  readonly cwd: string;
  readonly input?: string;
  readonly env?: NodeJS.ProcessEnv;
  /** Past this many characters, output is dropped. The default suits a compiler's messages. */
  readonly maxOutput?: number;
}

/** Runs a compiler or the like, with no shell in between. */
export function runTool(
  words: readonly string[],
  { cwd, input = "", env, maxOutput = 64_000 }: ToolOptions,
): Promise<{ ok: boolean; output: string }> {
  return new Promise((resolve) => {
    const child = spawn(words[0]!, words.slice(1), { cwd, env: env && { ...process.env, ...env } });
    let output = "";
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding("utf8").on("data", (text: string) => {
        if (output.length < maxOutput) output += text;
      });
    }
    child.on("error", (error) => resolve({ ok: false, output: error.message }));
    child.on("close", (status) => resolve({ ok: status === 0, output: output.trim() }));
    // A compiler that rejects its options exits without reading, and its own message says why.
    child.stdin.on("error", () => {}).end(input);
  });
}
