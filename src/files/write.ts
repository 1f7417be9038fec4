import { accessSync, constants, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { InputError } from "../errors/input-error.js";
import { causeOf, isFile } from "./read.js";

/** Fails now, rather than after an hour's work, if `path` could not be written. */
export function requireWritable(path: string): void {
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory()) throw new Error("it is a folder");
    accessSync(existing ? path : dirname(resolve(path)), constants.W_OK);
  } catch (error) {
    throw new InputError(`cannot write ${path}: ${causeOf(error)}.`);
  }
}

/** Whether two paths lead to one file that exists. */
export function isSameFile(a: string, b: string): boolean {
  if (!isFile(a) || !isFile(b)) return false;
  const [first, second] = [statSync(a, { bigint: true }), statSync(b, { bigint: true })];
  return first.dev === second.dev && first.ino === second.ino;
}

/** Writes a file whole or not at all, gzipped if its name ends in .gz. */
export function writeWhole(path: string, contents: string | Uint8Array): void {
  const bytes = path.endsWith(".gz") ? gzipSync(contents) : contents;
  let draft: string | undefined;
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    // Renaming would replace a pipe or a device such as /dev/stdout.
    if (existing && !existing.isFile()) return void writeFileSync(path, bytes);
    const target = existing ? realpathSync(path) : path;
    draft = `${target}.${process.pid}.part`;
    writeFileSync(draft, bytes, { mode: existing?.mode });
    renameSync(draft, target);
  } catch (error) {
    if (draft !== undefined && statSync(dirname(draft), { throwIfNoEntry: false })) rmSync(draft, { force: true });
    throw new InputError(`cannot write ${path}: ${causeOf(error)}.`);
  }
}
