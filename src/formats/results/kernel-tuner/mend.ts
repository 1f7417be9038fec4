import { type ParseError, parse } from "jsonc-parser";
import { InputError } from "../../../errors/input-error.js";
import { parseJson, placeIn, requireModestJson } from "../../../files/json.js";
import type { Warn } from "../assemble.js";
import { isFields } from "../fields.js";
import { tokensOf } from "./scan.js";

const MAX_BARE_WORDS = 5_000_000;
/** The parser that tells a cut from damage lists every fault, so it is not given more than an entry could be. */
const MAX_ENTRY_LENGTH = 2 ** 22;

/** Parses JSON as Python tuners leave it: with bare NaN and Infinity, and perhaps with a cache that was never closed. */
export function parsePythonJson(text: string, warn: Warn): unknown {
  requireModestJson(text);
  try {
    return JSON.parse(text);
  } catch {
    return parseJson(closed(withoutBareWords(text), warn));
  }
}

function withoutBareWords(text: string): string {
  const pieces: string[] = [];
  let copied = 0;
  for (const [token, start] of tokensOf(text, /"|\bNaN\b|\bInfinity\b/g)) {
    if (token.startsWith('"')) continue;
    pieces.push(text.slice(copied, start), token === "NaN" ? "null" : "1e999999");
    if (pieces.length > 2 * MAX_BARE_WORDS)
      throw new InputError(`it passes the limit of ${MAX_BARE_WORDS} values that are NaN or Infinity.`);
    copied = start + token.length;
  }
  return pieces.join("") + text.slice(copied);
}

/** Closes an open cache after its last whole entry. Any other text comes back as it is. */
function closed(text: string, warn: Warn): string {
  let depth = 0;
  let previous = "";
  let inCache = false;
  let wholeUpTo = 0;
  for (const [token, start] of tokensOf(text, /["{}[\]]/g)) {
    if (token === "{" || token === "[") depth++;
    if (token === "}" || token === "]") depth--;
    const opensCache = token === "{" && depth === 2 && previous === '"cache"';
    if (opensCache) inCache = true;
    if (opensCache || (inCache && token === "}" && depth === 2)) wholeUpTo = start + 1;
    if (depth < 1 || (depth === 1 && token.startsWith('"'))) inCache = false;
    previous = token;
  }
  if (!inCache) return text;

  // A file system may fill the end of an interrupted write with zeros.
  const rest = text.slice(wholeUpTo).replace(/\0+/g, " ").trim().replace(/^,/, "");
  if (rest === "" || rest === "}") {
    warn("the cache is not closed, so its job is still running or was interrupted.");
  } else if (isStartOfEntry(rest)) {
    warn(`the cache is cut off inside the entry after ${placeIn(text, wholeUpTo)}. That entry was left out.`);
  } else {
    return text;
  }
  return `${text.slice(0, wholeUpTo)}}}`;
}

/** A brace lost in the middle of a file also leaves it open, but then a fault comes early, or entries nest. */
function isStartOfEntry(rest: string): boolean {
  if (rest.length > MAX_ENTRY_LENGTH) return false;
  const errors: ParseError[] = [];
  const [entry] = Object.values(parse(`{${rest}`, errors, { disallowComments: true }));
  const nests = isFields(entry) && Object.values(entry).some((field) => isFields(field) && "time" in field);
  return !nests && errors.every(({ offset, length }) => offset + length > rest.length);
}
