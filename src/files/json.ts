import { type ParseError, parse, printParseErrorCode } from "jsonc-parser";
import { InputError } from "../errors/input-error.js";

/** Parses JSON, and names the line and column of a fault, which `JSON.parse` does not do on every Node. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    const errors: ParseError[] = [];
    try {
      parse(text, errors, { disallowComments: true });
    } catch {
      throw new InputError("not valid JSON, and nested too deeply to say where.");
    }
    const [first] = errors;
    if (!first) throw new InputError("not valid JSON.");
    const fault = printParseErrorCode(first.error)
      .replace(/\B[A-Z]/g, " $&")
      .toLowerCase();
    throw new InputError(`not valid JSON at ${placeIn(text, first.offset)}: ${fault}.`);
  }
}

/** "line 3, column 14", both counted from 1. */
export function placeIn(text: string, offset: number): string {
  const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
  return `line ${lines.length}, column ${lines.at(-1)!.length + 1}`;
}
