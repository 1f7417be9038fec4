import { type ParseError, parse } from "jsonc-parser";
import { InputError } from "../../../errors/input-error.js";
import { parseJson, placeIn } from "../../json.js";
import type { Warn } from "../assemble.js";

/** No results file comes near this. */
const MAX_DEPTH = 100;

/** Parses JSON as Python tuners leave it: with bare NaN and Infinity, and perhaps with a cache that was never closed. */
export function parsePythonJson(text: string, warn: Warn): unknown {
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
    if (depth > MAX_DEPTH) throw new InputError(`not valid JSON, and nested too deeply at ${placeIn(text, start)}.`);
    const opensCache = token === "{" && depth === 2 && previous === '"cache"';
    if (opensCache) inCache = true;
    if (opensCache || (inCache && token === "}" && depth === 2)) wholeUpTo = start + 1;
    if (depth < 1 || (depth === 1 && token.startsWith('"'))) inCache = false;
    previous = token;
  }
  if (!inCache) return text;

  // A file system may fill the end of an interrupted write with zeros.
  const rest = text.slice(wholeUpTo).replaceAll("\0", " ").trim().replace(/^,/, "");
  if (rest === "" || rest === "}") {
    warn("the cache is not closed, so its job is still running or was interrupted.");
  } else if (isStartOfEntry(rest)) {
    warn(`the cache is cut off inside the entry after ${placeIn(text, wholeUpTo)}. That entry was left out.`);
  } else {
    return text;
  }
  return `${text.slice(0, wholeUpTo)}}}`;
}

/** A brace lost in the middle of a file also leaves it open, but then the first fault is not at the very end. */
function isStartOfEntry(rest: string): boolean {
  const errors: ParseError[] = [];
  parse(`{${rest}`, errors, { disallowComments: true });
  return errors.every(({ offset, length }) => offset + length > rest.length);
}

/** The matches outside strings, with their offsets. `pattern` must match a quote, which yields the whole string. */
function* tokensOf(text: string, pattern: RegExp): Generator<[string, number]> {
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    if (match[0] === '"') {
      let end = match.index + 1;
      while (end < text.length && text[end] !== '"') end += text[end] === "\\" ? 2 : 1;
      pattern.lastIndex = end + 1;
    }
    yield [text.slice(match.index, pattern.lastIndex), match.index];
  }
}
