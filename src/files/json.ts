import { printParseErrorCode, visit } from "jsonc-parser";
import { InputError } from "../errors/input-error.js";

const MAX_DEPTH = 100;
/** Past these, a file that is within its limit of bytes could still fill the heap. */
const [MAX_ITEMS, MAX_CONTAINERS, MAX_VALUES] = [5_000_000, 10_000_000, 40_000_000];
const [QUOTE, BACKSLASH, COMMA, BRACKET, BRACE, END_BRACKET, END_BRACE, LF, CR] = Buffer.from('"\\,[{]}\n\r');

/** Parses JSON, and names the line and column of a fault, which `JSON.parse` does not do on every Node. */
export function parseJson(text: string): unknown {
  requireModestJson(text);
  try {
    return JSON.parse(text);
  } catch {
    const onError = (code: number, offset: number): never => {
      const fault = printParseErrorCode(code)
        .replace(/\B[A-Z]/g, " $&")
        .toLowerCase();
      throw new InputError(`not valid JSON at ${placeIn(text, offset)}: ${fault}.`);
    };
    visit(text, { onError }, { disallowComments: true });
    throw new InputError("not valid JSON.");
  }
}

/** Refuses JSON that is past the limits of nesting and of counts, before any of it is built. It need not be valid. */
export function requireModestJson(text: string): void {
  const outer: number[] = [];
  let [items, containers, values] = [0, 0, 0];
  const fault = (what: string, at: number): InputError => new InputError(`at ${placeIn(text, at)}, ${what}.`);
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) {
      while (++at < text.length && text.charCodeAt(at) !== QUOTE) if (text.charCodeAt(at) === BACKSLASH) at++;
    } else if (code === COMMA) {
      if (++items >= MAX_ITEMS) throw fault(`a list or object passes the limit of ${MAX_ITEMS} items`, at);
      if (++values >= MAX_VALUES) throw fault(`it passes the limit of ${MAX_VALUES} values`, at);
    } else if (code === BRACKET || code === BRACE) {
      if (outer.push(items) > MAX_DEPTH) throw fault(`it is nested too deeply; the limit is ${MAX_DEPTH} levels`, at);
      if (++containers > MAX_CONTAINERS) throw fault(`it passes the limit of ${MAX_CONTAINERS} lists and objects`, at);
      items = 0;
    } else if (code === END_BRACKET || code === END_BRACE) items = outer.pop() ?? 0;
  }
}

/** "line 3, column 14", both counted from 1. */
export function placeIn(text: string, offset: number): string {
  let [line, start] = [1, 0];
  for (let at = 0; at < offset; at++) {
    const code = text.charCodeAt(at);
    if (code !== LF && code !== CR) continue;
    if (code === CR || text.charCodeAt(at - 1) !== CR) line++;
    start = at + 1;
  }
  return `line ${line}, column ${offset - start + 1}`;
}
