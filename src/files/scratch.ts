import { mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { privateFolder } from "./home.js";

const scratches = new Set<string>();

/** A new folder in `home` for this process's passing files. It goes at exit, unless it is removed before. */
export function makeScratch(home: string): string {
  const scratch = mkdtempSync(join(privateFolder(home, "scratch"), `${process.pid}-`));
  if (scratches.add(scratch).size === 1) process.on("exit", removeScratches);
  return scratch;
}

export function removeScratch(folder: string): void {
  rmSync(folder, { recursive: true, force: true });
  if (scratches.delete(folder) && scratches.size === 0) process.off("exit", removeScratches);
}

function removeScratches(): void {
  scratches.forEach(removeScratch);
}
