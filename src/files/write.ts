import {
  accessSync,
  closeSync,
  constants,
  fdatasyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { dirname, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { InputError } from "../errors/input-error.js";
import { isFile } from "./read.js";
import { causeOfWriting } from "./room.js";

/** Node writes less than 2 GiB at a time. */
const MAX_WRITE = 2 ** 30;

/** Fails now, rather than after an hour's work, if `path` could not be written. */
export function requireWritable(path: string): void {
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory()) throw new Error("it is a folder");
    accessSync(existing ? path : dirname(resolve(path)), constants.W_OK);
  } catch (error) {
    throw new InputError(`cannot write ${path}: ${causeOfWriting(error)}.`);
  }
}

/** Whether two paths lead to one file that exists. */
export function isSameFile(a: string, b: string): boolean {
  if (!isFile(a) || !isFile(b)) return false;
  const [first, second] = [statSync(a, { bigint: true }), statSync(b, { bigint: true })];
  return first.dev === second.dev && first.ino === second.ino;
}

/** Writes a file whole or not at all, gzipped if its name ends in .gz. */
export function writeWhole(path: string, contents: string | Iterable<Uint8Array>): void {
  const plain = typeof contents === "string" ? [Buffer.from(contents)] : contents;
  const parts = path.endsWith(".gz") ? [gzipSync(Buffer.concat([...plain]))] : plain;
  const draft = new Draft(path);
  try {
    for (const part of parts) draft.append(part);
    // Text is small, and may stand for hours of work. Waiting for an array to reach the disk would take too long.
    if (typeof contents === "string" && isFile(path)) draft.sync();
    draft.finish();
  } finally {
    draft.discard();
  }
}

/** A file that is written bit by bit, and takes its place only once it is finished. A failure discards it. */
export class Draft {
  private descriptor: number | undefined;
  private names: { readonly draft: string; readonly target: string } | undefined;

  constructor(private readonly path: string) {
    this.attempt(() => {
      const existing = statSync(path, { throwIfNoEntry: false });
      const target = existing?.isFile() ? realpathSync(path) : path;
      // Renaming would replace a pipe or a device such as /dev/stdout.
      const names = existing && !existing.isFile() ? undefined : { draft: `${target}.${process.pid}.part`, target };
      this.descriptor = openSync(names?.draft ?? path, "w", existing?.mode);
      this.names = names;
    });
  }

  append(bytes: Uint8Array): void {
    this.attempt(() => {
      for (let start = 0; start < bytes.length; start += MAX_WRITE)
        writeFileSync(this.descriptor!, bytes.subarray(start, start + MAX_WRITE));
    });
  }

  /** Replaces the first bytes, for a header that depends on what follows it. */
  restart(bytes: Uint8Array): void {
    this.attempt(() => writeSync(this.descriptor!, bytes, 0, bytes.length, 0));
  }

  /** Waits for the disk, so that a power cut cannot leave an empty file in the place of an earlier one. */
  sync(): void {
    this.attempt(() => fdatasyncSync(this.descriptor!));
  }

  finish(): void {
    this.attempt(() => {
      this.close();
      if (this.names) renameSync(this.names.draft, this.names.target);
      this.names = undefined;
    });
  }

  /** Does nothing once it is finished. */
  discard(): void {
    if (this.names) rmSync(this.names.draft, { force: true });
    this.names = undefined;
    this.close();
  }

  private close(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) closeSync(descriptor);
  }

  private attempt(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.discard();
      throw new InputError(`cannot write ${this.path}: ${causeOfWriting(error)}.`);
    }
  }
}
