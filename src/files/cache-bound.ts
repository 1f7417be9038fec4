import { lstatSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../errors/input-error.js";
import { privateFolder } from "./home.js";
import { discard } from "./scratch.js";

/** A file, with all the hard links to it. */
interface Stored {
  readonly paths: string[];
  readonly bytes: number;
  readonly usedMs: number;
}

const MAX_NAMES = 4000;
const DEFAULT_LIMIT = "500MB";
/** Pruning leaves this share of each bound, so that it is seldom needed. */
const KEPT = 0.75;
/** How often the cache is measured, on average, while as much is added as it may hold. */
const LOOKS = 32;

/** The build cache in `home`. A bad limit is refused now, and not after the work. */
export function cacheFolder(home: string): string {
  cacheLimit();
  return privateFolder(home, "builds");
}

/** If the cache is past a bound, removes what was used longest ago. Whoever has read a file no longer needs it. */
export function pruneCache(folder: string): void {
  const limit = cacheLimit();
  const files = filesIn(folder).sort((a, b) => a.usedMs - b.usedMs);
  let names = files.reduce((sum, { paths }) => sum + paths.length, 0);
  let bytes = files.reduce((sum, file) => sum + file.bytes, 0);
  if (names <= MAX_NAMES && bytes <= limit) return;
  for (const file of files) {
    if (names <= KEPT * MAX_NAMES && bytes <= KEPT * limit) return;
    file.paths.forEach(discard);
    names -= file.paths.length;
    bytes -= file.bytes;
  }
}

/** Measuring is too slow to do each time. Chance decides, since a count would be lost with a process that is killed. */
export function pruneAfterAdding(folder: string, names: number, bytes: number): void {
  if (Math.random() < LOOKS * Math.max(names / MAX_NAMES, bytes / cacheLimit())) pruneCache(folder);
}

/** In bytes. */
export function cacheLimit(): number {
  const text = process.env.KERNELSMITH_CACHE_LIMIT?.trim() || DEFAULT_LIMIT;
  const [, count, prefix = "", binary] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])(i)?)?b?$/i.exec(text) ?? [];
  if (!count) throw new InputError(`KERNELSMITH_CACHE_LIMIT is "${text}". Give a size, such as 200MB or 2GB.`);
  return Number(count) * (binary ? 1024 : 1000) ** ["", "k", "m", "g", "t"].indexOf(prefix.toLowerCase());
}

function filesIn(folder: string): Stored[] {
  const files = new Map<number | string, Stored>();
  try {
    for (const name of readdirSync(folder)) {
      const path = join(folder, name);
      const stats = lstatSync(path, { throwIfNoEntry: false });
      if (!stats) continue;
      const identity = stats.nlink > 1 ? stats.ino : name;
      if (!files.has(identity)) files.set(identity, { paths: [], bytes: stats.size, usedMs: stats.mtimeMs });
      files.get(identity)!.paths.push(path);
    }
  } catch {
    // A cache that cannot be read is reported by whoever next builds.
  }
  return [...files.values()];
}
