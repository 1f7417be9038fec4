import { existsSync, readdirSync, renameSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Folders } from "./device.js";

const MAX_BUILDS = 4000;
/** A younger build may belong to a run that is still going. */
const MIN_AGE_MS = 3_600_000;

let drafts = 0;

/** The path of a build, which `make` writes to a draft unless it is there already. Nobody sees half of one. */
export async function cached(folders: Folders, name: string, make: (draft: string) => Promise<void>): Promise<string> {
  const path = join(folders.builds, name);
  if (existsSync(path)) return path;
  const draft = join(folders.scratch, `${drafts++}-${name}`);
  await make(draft);
  try {
    renameSync(draft, path);
  } catch (error) {
    // Another process has made the same folder meanwhile.
    if (!existsSync(path)) throw error;
  }
  return path;
}

/** Once there are too many builds, removes the older half. */
export function pruneBuilds(folder: string): void {
  const names = readdirSync(folder);
  if (names.length <= MAX_BUILDS) return;
  const builds = names.map((name) => {
    const path = join(folder, name);
    return { path, age: Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) };
  });
  for (const { path, age } of builds.sort((a, b) => a.age - b.age).slice(MAX_BUILDS / 2)) {
    if (age > MIN_AGE_MS) rmSync(path, { force: true, recursive: true });
  }
}
