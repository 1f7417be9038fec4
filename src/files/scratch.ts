import { lstatSync, mkdtempSync, readdirSync, readlinkSync, rmSync, utimesSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { digestOf } from "./digest.js";
import { privateFolder } from "./home.js";
import { writingIn } from "./room.js";

/** Another host's processes cannot be seen, so each touches its folders now and then, and an untouched one is dead. */
const TOUCH_MS = 3_600_000;
const ABANDONED_MS = 48 * TOUCH_MS;

const scratches = new Set<string>();
let heartbeat: NodeJS.Timeout | undefined;
let host: string | undefined;

/** A new folder in `home` for this process's passing files. It goes at exit, unless it is removed before. */
export function makeScratch(home: string): string {
  return makeScratchIn(privateFolder(home, "scratch"), "");
}

/** The same in a folder that others use too, where `prefix` tells ours apart. Those of dead processes are removed. */
export function makeScratchIn(parent: string, prefix: string): string {
  host ??= hostTag();
  const scratch = writingIn(parent, () => {
    for (const name of readdirSync(parent)) {
      const path = join(parent, name);
      if (name.startsWith(prefix) && isAbandoned(path, name.slice(prefix.length))) discard(path);
    }
    return mkdtempSync(join(parent, `${prefix}${process.pid}-${host}-`));
  });
  if (scratches.add(scratch).size === 1) {
    process.on("exit", removeScratches);
    heartbeat = setInterval(() => scratches.forEach(touch), TOUCH_MS).unref();
  }
  return scratch;
}

export function removeScratch(folder: string): void {
  discard(folder);
  if (!scratches.delete(folder) || scratches.size > 0) return;
  process.off("exit", removeScratches);
  clearInterval(heartbeat);
}

/** Removes a file or folder if it can. What stays, as a loaded library does on NFS, a later process will remove. */
export function discard(path: string): void {
  try {
    rmSync(path, { recursive: true, force: true, maxRetries: 1 });
  } catch {
    // Tidying must not fail the work.
  }
}

/** Marks a file or folder as used just now, if it can. */
export function touch(path: string): void {
  try {
    utimesSync(path, new Date(), new Date());
  } catch {
    // It is only a hint to those who tidy.
  }
}

function removeScratches(): void {
  scratches.forEach(removeScratch);
}

function isAbandoned(path: string, name: string): boolean {
  const [, pid, tag] = /^(\d+)-(?:([\da-f]{8})-)?\w{6}$/.exec(name) ?? [];
  const stats = pid && lstatSync(path, { throwIfNoEntry: false });
  if (!stats || stats.uid !== (process.geteuid?.() ?? stats.uid)) return false;
  return (tag === host && !isRunning(Number(pid))) || Date.now() - stats.mtimeMs > ABANDONED_MS;
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ESRCH";
  }
}

/** Equal for processes that can see each other. Containers may share a name, and not their process ids. */
function hostTag(): string {
  const names = [hostname()];
  try {
    names.push(readlinkSync("/proc/self/ns/pid"));
  } catch {
    // Only Linux has such namespaces.
  }
  return digestOf(names).slice(0, 8);
}
