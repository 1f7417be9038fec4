import { readSync } from "node:fs";
import { InputError } from "../errors/input-error.js";
import { decode, isGzip, MEBIBYTE, readText, wideEncodingOf, withFile } from "./read.js";

const CHUNK_BYTES = MEBIBYTE / 16;
const MAX_LINE_BYTES = MEBIBYTE;
/** V8's strings hold little more. */
const MAX_WHOLE_BYTES = 500 * MEBIBYTE;
const [LF, CR] = [10, 13];

/** The lines of a text file as people save it. A plain one is read in chunks, so it may be of any size. */
export function* linesOf(path: string): Generator<string> {
  for (const text of stretchesOf(path)) {
    let start = 0;
    for (const { 0: ending, index } of text.matchAll(/\r\n?|\n/g)) {
      if (index - start > MAX_LINE_BYTES) throw tooLong(path);
      yield text.slice(start, index);
      start = index + ending.length;
    }
    if (text.length - start > MAX_LINE_BYTES) throw tooLong(path);
    if (start < text.length) yield text.slice(start);
  }
}

/** Each ends with a line. */
function* stretchesOf(path: string): Generator<string> {
  let chunk = Buffer.alloc(CHUNK_BYTES);
  for (let position = 0; ; ) {
    // The file is not kept open, since the reader may never come back for more.
    const read = withFile(path, (descriptor, size) => (size === 0 ? 0 : readSync(descriptor, chunk, { position })));
    if (position === 0 && (read === 0 || isGzip(chunk) || wideEncodingOf(chunk)))
      return yield readText(path, MAX_WHOLE_BYTES);
    if (read < chunk.length) return yield decode(chunk.subarray(0, read));
    // A carriage return at the very end may be half of a line's ending.
    const end = 1 + Math.max(chunk.lastIndexOf(LF), chunk.lastIndexOf(CR, -2));
    if (end > 0) yield decode(chunk.subarray(0, end));
    else if (chunk.length < MAX_LINE_BYTES) chunk = Buffer.alloc(MAX_LINE_BYTES);
    else throw tooLong(path);
    position += end;
  }
}

function tooLong(path: string): InputError {
  return new InputError(`${path} has a line that is longer than the limit of 1 MiB.`);
}
