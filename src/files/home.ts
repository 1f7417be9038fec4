import { accessSync, constants, mkdirSync } from "node:fs";
import { join, resolve } from "node:path";
import envPaths from "env-paths";
import { InputError } from "../errors/input-error.js";
import { causeOf } from "./read.js";

/** Where results and builds are kept: the given folder, else `KERNELSMITH_HOME`, else the user's cache folder. */
export function homeFolder(chosen?: string): string {
  return resolve(chosen ?? (process.env.KERNELSMITH_HOME || envPaths("kernelsmith", { suffix: "" }).cache));
}

/** A folder in `home`, made if need be. Only its owner may enter: code is loaded from there. */
export function privateFolder(home: string, name: "results" | "builds" | "scratch" | "modules"): string {
  const path = join(home, name);
  try {
    mkdirSync(path, { recursive: true, mode: 0o700 });
    accessSync(path, constants.W_OK);
    return path;
  } catch (error) {
    throw new InputError(`cannot write in ${path}: ${causeOf(error)}. Set KERNELSMITH_HOME to a writable folder.`);
  }
}
