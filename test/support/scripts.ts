import { spawnSync } from "node:child_process";

/** Runs a module's text in a process of its own. */
export const runScript = (text, words = [], env = {}) =>
  spawnSync(process.execPath, ["--input-type=module", "-e", text, ...words], {
    encoding: "utf8",
    env: { ...process.env, ...env },
  });
