import { accessSync, chmodSync, constants, lstatSync, mkdirSync, type Stats, statSync } from "node:fs";
import { join, resolve } from "node:path";
import envPaths from "env-paths";
import { InputError } from "../errors/input-error.js";
import { causeOfWriting } from "./room.js";

/** Bits of a mode. In a sticky folder, such as /tmp, nobody can replace what is another's. */
const [OTHERS_ANY, OTHERS_WRITE, STICKY] = [0o077, 0o022, 0o1000];
const ROOT = 0;

/** Where results and builds are kept: the given folder, else `KERNELSMITH_HOME`, else the user's cache folder. */
export function homeFolder(chosen?: string): string {
  return resolve(chosen ?? (process.env.KERNELSMITH_HOME || envPaths("kernelsmith", { suffix: "" }).cache));
}

/** A folder in `home`, made if need be. Only its owner may enter: code is loaded from there. */
export function privateFolder(home: string, name: "results" | "builds" | "scratch"): string {
  const path = join(home, name);
  try {
    mkdirSync(home, { recursive: true, mode: 0o700 });
    // Whoever can write in the home can put another folder in the place of ours.
    const { uid, mode } = ownStatsOf(home, ROOT);
    if (uid === process.geteuid?.() && !(mode & STICKY)) forbid(home, mode, OTHERS_WRITE);
    mkdirSync(path, { recursive: true, mode: 0o700 });
    if (process.geteuid) forbid(path, ownStatsOf(path).mode, OTHERS_ANY);
    accessSync(path, constants.W_OK);
    return path;
  } catch (error) {
    throw new InputError(
      `cannot write in ${path}: ${causeOfWriting(error)}. Set KERNELSMITH_HOME to a writable folder of your own.`,
    );
  }
}

/** Whether no other user can have written a file. Windows has no such modes, and keeps each user's folders apart. */
export function isOwnWork({ uid, mode }: Stats): boolean {
  return !process.geteuid || (uid === process.geteuid() && !(mode & OTHERS_WRITE));
}

/** Refuses another user's folder, and another user's link, which could lead to any folder of ours. */
function ownStatsOf(path: string, alsoTrusted?: number): Stats {
  const own = process.geteuid?.();
  const [link, stats] = [lstatSync(path), statSync(path)];
  const stranger = [link.uid === ROOT ? own : link.uid, stats.uid].find((uid) => uid !== own && uid !== alsoTrusted);
  if (own === undefined || stranger === undefined) return stats;
  throw new Error(`${path} belongs to another user (${stranger}), who could put code there`);
}

function forbid(path: string, mode: number, bits: number): void {
  if (!(mode & bits)) return;
  chmodSync(path, mode & ~bits & 0o7777);
  if (statSync(path).mode & OTHERS_WRITE) throw new Error(`the file system of ${path} cannot keep other users out`);
}
