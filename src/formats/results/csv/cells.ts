import { InputError } from "../../../errors/input-error.js";
import type { Value } from "../../../space/parameter.js";
import { quoted } from "../fields.js";
import { type DecimalMark, plainNumber } from "./numbers.js";

/** Spreadsheets take what follows an apostrophe for text, never for a formula; so does our reader. */
const TEXT_MARK = "'";

const RISKY_START = /^[=+\-@＝＋－＠'#\s\p{C}]/u;
const READS_AS_OTHER = /^(|true|false|[\d.,\s]+(e[+-]?\d+)?)$|\s$/i;
const SPREADSHEET_ERROR = /^(#(N\/A|NAME\?|VALUE!|REF!|DIV\/0!|NUM!|NULL!)|#{3,})$/;

export function markedAsText(text: string): string {
  return TEXT_MARK + text;
}

export function isMarkedAsText(cell: string): boolean {
  return cell.startsWith(TEXT_MARK);
}

/** A cell that no spreadsheet will run, and that we read back as the same text. */
export function textCell(text: string): string {
  return RISKY_START.test(text) || READS_AS_OTHER.test(text) ? markedAsText(text) : text;
}

export function textInCell(cell: string): string {
  return isMarkedAsText(cell) ? cell.slice(TEXT_MARK.length) : cell;
}

/** A parameter's value. */
export function valueInCell(cell: string, mark: DecimalMark): Value {
  if (cell === "") throw new InputError("the cell is empty.");
  if (SPREADSHEET_ERROR.test(cell)) throw new InputError(`${quoted(cell)} is a spreadsheet's error, not a value.`);
  if (/^(true|false)$/i.test(cell)) return cell.toLowerCase() === "true";
  const number = plainNumber(cell, mark);
  return number === undefined ? textInCell(cell) : Number(number) + 0;
}

/** A measurement in JavaScript's notation, or nothing if the cell says that there is none. */
export function numberInCell(cell: string, mark: DecimalMark): string | undefined {
  if (/^(|-|n\/?a|null|[+-]?(nan|inf))$/i.test(cell)) return undefined;
  const number = plainNumber(cell, mark);
  if (number === undefined) throw new InputError(`${quoted(cell)} is not a number.`);
  return number;
}
