import {
  accessSync,
  closeSync,
  constants,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { InputError } from "../errors/input-error.js";
import { causeOf, isFile } from "./read.js";

/** Node writes less than 2 GiB at a time. */
const MAX_WRITE = 2 ** 30;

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
export function writeWhole(path: string, contents: string | readonly Uint8Array[]): void {
  const plain = typeof contents === "string" ? [Buffer.from(contents)] : contents;
  const parts = path.endsWith(".gz") ? [gzipSync(Buffer.concat(plain))] : plain;
  let draft: string | undefined;
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    // Renaming would replace a pipe or a device such as /dev/stdout.
    if (existing && !existing.isFile()) return void writeParts(path, parts);
    const target = existing ? realpathSync(path) : path;
    draft = `${target}.${process.pid}.part`;
    writeParts(draft, parts, existing?.mode);
    renameSync(draft, target);
  } catch (error) {
    if (draft !== undefined && statSync(dirname(draft), { throwIfNoEntry: false })) rmSync(draft, { force: true });
    throw new InputError(`cannot write ${path}: ${causeOf(error)}.`);
  }
}

function writeParts(path: string, parts: readonly Uint8Array[], mode?: number): void {
  const descriptor = openSync(path, "w", mode);
  try {
    for (const part of parts) {
      for (let start = 0; start < part.length; start += MAX_WRITE)
        writeFileSync(descriptor, part.subarray(start, start + MAX_WRITE));
    }
  } finally {
    closeSync(descriptor);
  }
}
