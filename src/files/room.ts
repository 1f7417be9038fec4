import { randomBytes, randomUUID } from "node:crypto";
import { rmSync, writeFileSync } from "node:fs";
import { constants } from "node:os";
import { join } from "node:path";
import { Mishap } from "../errors/mishap.js";
import { causeOf } from "./read.js";

/** How the system words each cause, and how we do. */
const SHORTAGES: readonly (readonly [code: "ENOSPC" | "EDQUOT" | "EFBIG", sign: RegExp, cause: string])[] = [
  ["ENOSPC", /(?:: |['(])No space left on device\W*$/, "the disk is full"],
  ["EDQUOT", /(?:: |['(])Dis[ck] quota exceeded\W*$/, "the disk quota is used up"],
  ["EFBIG", /: '?File too large\W*$|File size limit exceeded|\(SIGXFSZ\)/, "the limit on a file's size is reached"],
];
/** A compiler quotes the user's source, which may hold any words. */
const QUOTATION = /^\s|#\s*(?:error|warning)|"|;/;
/** More than a small kernel's build takes. */
const PROBE_BYTES = 2 ** 18;
const REMEDY = "Once there is room and the folder can be written, the same command carries on.";

/** Why a write failed, in plain words. */
export function causeOfWriting(error: unknown): string {
  // Node has no name for a quota's error, only its number.
  const { errno } = error as NodeJS.ErrnoException;
  return SHORTAGES.find(([code]) => -constants.errno[code] === errno)?.[2] ?? causeOf(error);
}

/** Runs an action that writes in a folder of ours. */
export function writingIn<T>(folder: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw new Mishap(`cannot write in ${folder}: ${causeOfWriting(error)}`, REMEDY);
  }
}

/**
 * Throws if another program may have failed for want of room in `folders`. Both of its tests are needed: a program
 * may not say why it failed, and one that does has often freed some room by removing what it had written.
 */
export function requireRoom(folders: readonly string[], printed: string): void {
  for (const folder of folders) writingIn(folder, () => probe(folder));
  for (const line of printed.split("\n").filter((each) => !QUOTATION.test(each))) {
    const cause = SHORTAGES.find(([, sign]) => sign.test(line))?.[2];
    if (cause) throw new Mishap(`a file could not be written, since ${cause} (${line.slice(-300)})`, REMEDY);
  }
}

/** Only a write meets quotas and limits, and a file system that compresses would keep zeros in no room at all. */
function probe(folder: string): void {
  const path = join(folder, `kernelsmith-probe-${randomUUID()}`);
  try {
    writeFileSync(path, randomBytes(PROBE_BYTES));
  } finally {
    rmSync(path, { force: true });
  }
}
