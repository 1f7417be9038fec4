import { readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";

const MAX_BUILDS = 4000;
/** A younger build may belong to a run that is still going. */
const MIN_AGE_MS = 3_600_000;

/** Once there are too many builds, removes the older half. */
export function pruneBuilds(folder: string): void {
  const names = readdirSync(folder);
  if (names.length <= MAX_BUILDS) return;
  const builds = names.map((name) => {
    const path = join(folder, name);
    return { path, age: Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) };
  });
  for (const { path, age } of builds.sort((a, b) => a.age - b.age).slice(MAX_BUILDS / 2)) {
    if (age > MIN_AGE_MS) rmSync(path, { force: true });
  }
}
