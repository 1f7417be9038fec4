// A cached file is its contents and then a line with its names and a sum of all before. Loaders ignore that line.
import { randomUUID } from "node:crypto";
import { closeSync, constants, fstatSync, linkSync, openSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pruneAfterAdding } from "./cache-bound.js";
import { digestOfBytes } from "./digest.js";
import { isOwnWork } from "./home.js";
import { writingIn } from "./room.js";
import { discard, touch } from "./scratch.js";

/** Contents that are known to be just what was stored. */
export interface Cached {
  readonly bytes: Buffer;
  /** Differs for all other contents. */
  readonly sum: string;
}

const SUM_LENGTH = 32;

/** What was stored under a name. A file that is damaged, or was another's, is as good as none. */
export function readCached(folder: string, name: string): Cached | undefined {
  const path = join(folder, name);
  const file = readOwn(path);
  if (!file) return undefined;
  const sum = file.subarray(-SUM_LENGTH).toString("latin1");
  if (digestOfBytes(file.subarray(0, -SUM_LENGTH)) !== sum) return undefined;
  const end = file.lastIndexOf("\n");
  if (!file.includes(` ${name} `, end)) return undefined;
  touch(path);
  return { bytes: file.subarray(0, end), sum };
}

/** Stores one file under all of `names`, as hard links. Nobody sees half of it. */
export function writeCached(folder: string, names: readonly string[], bytes: Buffer): Cached {
  const summed = Buffer.concat([bytes, Buffer.from(`\n ${names.join(" ")} `)]);
  const sum = digestOfBytes(summed);
  const draft = join(folder, `${randomUUID()}.part`);
  writingIn(folder, () => {
    try {
      writeFileSync(draft, Buffer.concat([summed, Buffer.from(sum)]), { mode: 0o700 });
      for (const [index, name] of names.entries())
        place(draft, join(folder, name), index === names.length - 1 ? renameSync : linkSync);
    } finally {
      discard(draft);
    }
  });
  pruneAfterAdding(folder, names.length, summed.length);
  return { bytes, sum };
}

function readOwn(path: string): Buffer | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    const stats = fstatSync(descriptor);
    return stats.isFile() && isOwnWork(stats) ? readFileSync(descriptor) : undefined;
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function place(draft: string, path: string, move: (from: string, to: string) => void): void {
  discard(path);
  try {
    move(draft, path);
  } catch (error) {
    // Another process has just stored the same, or has pruned the draft.
    if (!["EEXIST", "ENOENT"].includes((error as NodeJS.ErrnoException).code!)) throw error;
  }
}
