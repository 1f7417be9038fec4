import { spawn } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { inProject } from "./needs.js";

/** A new folder with these files in it. Gives a function from a name to its path. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(process.env.KERNELSMITH_TEST_ROOT!, "case-"));
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(
      join(folder, name),
      typeof contents === "string" || contents instanceof Uint8Array ? contents : JSON.stringify(contents),
    );
  }
  return (name = "") => join(folder, name);
}

export const linesOf = (path) => (existsSync(path) ? readFileSync(path, "utf8").split("\n").filter(Boolean) : []);

/** Starts the command line. `finished` gives its status and output. */
export function start(words, options = {}) {
  const child = spawn(process.execPath, [inProject("dist/cli/main.js"), ...words], {
    ...options,
    env: { ...process.env, ...options.env },
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].on("data", (text) => {
      output[name] += text;
    });
  }
  const finished = new Promise((resolve) => child.on("close", (status) => resolve({ status, ...output })));
  return { child, finished };
}

export const cli = (words, options = {}) => start(words, options).finished;
