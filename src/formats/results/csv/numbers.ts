import { InputError } from "../../../errors/input-error.js";
import type { Warn } from "../assemble.js";
import { quoted } from "../fields.js";
import type { Table } from "./table.js";

export type DecimalMark = "." | ",";

const NOTATIONS: Readonly<Record<DecimalMark, RegExp>> = {
  ".": /^[+-]?((\d+|[1-9]\d{0,2}([,\s’']\d{3})+)(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i,
  ",": /^[+-]?((\d+|[1-9]\d{0,2}([.\s’']\d{3})+)(,\d*)?|,\d+)(e[+-]?\d+)?$/i,
};

/** Longer than any number that a program writes. */
const MAX_LENGTH = 400;

/** The cell in JavaScript's notation, if it is a finite number written with this decimal mark. */
export function plainNumber(cell: string, mark: DecimalMark): string | undefined {
  if (cell.length > MAX_LENGTH) return undefined;
  // A spreadsheet with decimal commas leaves 2.5e+06 alone, as text.
  const used = /^[+-]?\d\.\d+e/i.test(cell) ? "." : mark;
  if (!NOTATIONS[used].test(cell)) return undefined;
  const plain = used === "." ? cell.replace(/[,\s’']/g, "") : cell.replace(/[.\s’']/g, "").replace(",", ".");
  return Number.isFinite(Number(plain)) ? plain : undefined;
}

/** The file's decimal mark, from the first cell in `columns` that can be read only one way. */
export function decimalMarkOf({ rows, delimiter }: Table, columns: readonly number[], warn: Warn): DecimalMark {
  let doubtful: { cell: string; line: number } | undefined;
  for (const column of columns) {
    for (const { cells, line } of rows) {
      const cell = cells[column] ?? "";
      if (!/[.,]/.test(cell)) continue;
      const [withPoint, withComma] = [plainNumber(cell, "."), plainNumber(cell, ",")];
      if (withPoint === withComma) continue;
      if (withComma === undefined) return ".";
      if (withPoint === undefined) return ",";
      doubtful ??= { cell, line };
    }
  }
  if (!doubtful) return ".";

  // Only cells such as 1,234 are left. Spreadsheets separate with semicolons where the comma is the decimal mark.
  const mark = doubtful.cell.includes(",") ? "," : ".";
  if ((mark === ",") === (delimiter === ";")) return mark;
  const doubt = `line ${doubtful.line}: in ${quoted(doubtful.cell)}, "${mark}" may mark decimals or thousands`;
  if (mark === ",") throw new InputError(`${doubt}. Save the file with decimal points and no thousands separators.`);
  warn(`${doubt}. It was read as a decimal point.`);
  return mark;
}
