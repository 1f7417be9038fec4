import { closeSync, fstatSync, openSync, readFileSync, readSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { constants, gunzipSync } from "node:zlib";
import { InputError, messageOf } from "../errors/input-error.js";

export const MEBIBYTE: number = 2 ** 20;

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "no such file or folder",
  EACCES: "permission denied",
  EISDIR: "it is a folder",
  ENOTDIR: "a part of the path is not a folder",
  ENOSPC: "the disk is full",
  EROFS: "the file system is read-only",
};

/** Why a file operation failed, in plain words. */
export function causeOf(error: unknown): string {
  return CAUSES[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error);
}

export function pathOf(file: string | URL): string {
  return typeof file === "string" && !file.startsWith("file://") ? file : fileURLToPath(file);
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The file that a document names. One from another system may spell accents the other way, or have backslashes. */
export function pathNamed(folder: string, name: string): string {
  const spellings = [name, name.replaceAll("\\", "/")].flatMap((each) => [
    each,
    each.normalize("NFC"),
    each.normalize("NFD"),
  ]);
  return spellings.map((each) => resolve(folder, each)).find(isFile) ?? resolve(folder, name);
}

/** Opens a file for `use`, which gets its descriptor and size. System errors become input errors. */
export function withFile<T>(path: string, use: (descriptor: number, size: number) => T): T {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    const stats = fstatSync(descriptor);
    if (stats.isDirectory()) throw new InputError(`cannot read ${path}: it is a folder.`);
    if (stats.isCharacterDevice()) throw new InputError(`cannot read ${path}: it is a device, not a file.`);
    return use(descriptor, stats.size);
  } catch (error) {
    throw error instanceof InputError ? error : new InputError(`cannot read ${path}: ${causeOf(error)}.`);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** A text file as people save it: gzipped or not, in any usual encoding. `limit` is in bytes, after unpacking. */
export function readText(path: string, limit: number): string {
  return decode(readUnpacked(path, limit));
}

export function isGzip(start: Uint8Array): boolean {
  return start[0] === 0x1f && start[1] === 0x8b;
}

/** A file's bytes, unpacked if it is gzipped. `limit` applies to both. */
export function readUnpacked(
  path: string,
  limit: number,
  tooLarge: InputError = new InputError(`${path} is larger than the limit of ${limit / MEBIBYTE} MiB.`),
): Uint8Array {
  const bytes = withFile(path, (descriptor, size) => {
    const whole = size > limit ? undefined : size > 0 ? readFileSync(descriptor) : drained(descriptor, limit);
    if (!whole) throw tooLarge;
    return whole;
  });
  if (!isGzip(bytes)) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: limit });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE") throw tooLarge;
    throw new InputError(`${path} is a damaged gzip file: ${messageOf(error)}.`);
  }
}

/** All that comes from a pipe, which has no size to ask for, or nothing once that passes `limit`. */
function drained(descriptor: number, limit: number): Uint8Array | undefined {
  const chunks: Uint8Array[] = [];
  const chunk = Buffer.alloc(MEBIBYTE / 16);
  for (let total = 0; total <= limit; ) {
    const read = readSync(descriptor, chunk);
    if (read === 0) return Buffer.concat(chunks);
    chunks.push(Buffer.from(chunk.subarray(0, read)));
    total += read;
  }
  return undefined;
}

/** The first `length` bytes that a gzipped file unpacks to, or fewer if they cannot be had cheaply. */
export function startOfGzip(path: string, length: number): Uint8Array {
  const packed = Buffer.alloc(16 * 1024);
  const read = withFile(path, (descriptor) => readSync(descriptor, packed));
  try {
    return gunzipSync(packed.subarray(0, read), { finishFlush: constants.Z_SYNC_FLUSH }).subarray(0, length);
  } catch {
    return new Uint8Array();
  }
}

/** Which UTF-16 a text is in, if either. */
export function wideEncodingOf([first, second]: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  // Our formats all begin with ASCII, so a zero byte gives away UTF-16 that has no byte-order mark.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || (first === 0 && second !== 0) ? "utf-16be" : undefined;
}

export function hasUtf8Mark([first, second, third]: Uint8Array): boolean {
  return first === 0xef && second === 0xbb && third === 0xbf;
}

export function decode(bytes: Uint8Array): string {
  const wide = wideEncodingOf(bytes);
  try {
    const text = new TextDecoder(wide ?? "utf-8", { fatal: !wide && !hasUtf8Mark(bytes) }).decode(bytes);
    // A program that adds a mark may not have seen that there was one.
    return text.startsWith("\ufeff") ? text.slice(1) : text;
  } catch {
    // Unless it is streaming, Node may decode this as Latin-1, which has no € or curly quotes.
    return new TextDecoder("windows-1252").decode(bytes, { stream: true });
  }
}
