import { CsvError, parse } from "csv-parse/sync";
import { abridged, InputError } from "../../../errors/input-error.js";
import { placeIn } from "../../../files/json.js";
import { requireFewRows } from "../assemble.js";

/** Where the header row starts, below any title, blank or `sep=` rows. */
export interface HeaderRow {
  readonly offset: number;
  readonly line: number;
  readonly delimiter: string;
}

export interface TableRow {
  readonly line: number;
  readonly cells: readonly string[];
}

export interface Table {
  readonly delimiter: string;
  readonly header: TableRow;
  readonly rows: readonly TableRow[];
}

/** As many as a spreadsheet has. */
export const MAX_COLUMNS: number = 16_384;

export const MAX_CELLS: number = 50_000_000;

const HEADER_WITHIN = 2 ** 20;
const MAX_ROW_LENGTH = 2 ** 20;

export function findHeader(text: string): HeaderRow | undefined {
  let line = 0;
  for (const { 0: row, index: offset } of text.slice(0, HEADER_WITHIN).matchAll(/[^\r\n]*(\r\n|\r|\n|$)/g)) {
    line++;
    const delimiter = /kernel[ _]?name"? *([,;\t|])/i.exec(row) ?? /([,;\t|]) *"?kernel[ _]?name/i.exec(row);
    if (delimiter && /duration/i.test(row)) return { offset, line, delimiter: delimiter[1]! };
  }
  return undefined;
}

/** The rows under the header, without blank ones and repeats of the header, which joining two files leaves. */
export function tableOf(text: string, { offset, line, delimiter }: HeaderRow): Table {
  requireModestSize(text, delimiter);
  let header: TableRow | undefined;
  const rows: TableRow[] = [];
  // Blank lines in place of the title keep the parser's line numbers true.
  forEachRow("\n".repeat(line - 1) + text.slice(offset), delimiter, (row) => {
    header ??= row;
    requireFit(row, header.cells, delimiter);
    if (header.cells.some((title, column) => title !== (row.cells[column] ?? ""))) rows.push(row);
  });
  return { delimiter, header: header!, rows };
}

/** Counts before parsing, which takes far more time and memory. Only a quote that opens a cell hides line breaks. */
function requireModestSize(text: string, delimiter: string): void {
  const [separator, lf, cr, quote] = Buffer.from(`${delimiter}\n\r"`);
  let [rows, cells, start, isQuoted, previous] = [0, 0, 0, false, lf];
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === quote)
      isQuoted = !isQuoted && (previous === separator || previous === lf || previous === cr || previous === quote);
    else if (code === separator && ++cells > MAX_CELLS)
      throw new InputError(`it has more than the limit of ${MAX_CELLS} cells.`);
    else if (code === lf || code === cr) {
      if (!isQuoted && at > start) requireFewRows(rows++);
      if (!isQuoted) start = at + 1;
    }
    if (at - start > MAX_ROW_LENGTH)
      throw new InputError(
        `the row at ${placeIn(text, start)} is longer than the limit of 1 MiB. Is a quote not closed?`,
      );
    previous = code;
  }
}

function requireFit({ line, cells }: TableRow, titles: readonly string[], delimiter: string): void {
  if (cells.length > MAX_COLUMNS) throw new InputError(`line ${line}: there are more than ${MAX_COLUMNS} columns.`);
  const stray = cells.findIndex((cell, column) => cell !== "" && !titles[column]);
  if (stray >= 0) {
    const hint = delimiter === "," ? " Does a number have a comma in it?" : "";
    throw new InputError(`line ${line}: column ${stray + 1} has a value but no name in the header.${hint}`);
  }
  const width = titles.findLastIndex((title) => title !== "") + 1;
  if (cells.length < width) {
    throw new InputError(`line ${line}: the row ends after ${cells.length} of the header's ${width} columns.`);
  }
}

function forEachRow(text: string, delimiter: string, take: (row: TableRow) => void): void {
  try {
    parse(text, {
      delimiter,
      record_delimiter: ["\r\n", "\n", "\r"],
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
      trim: true,
      on_record: (record: string[], { lines }: { lines: number }): null => {
        // An apostrophe marks our own text, in which spaces count.
        const cells = record.map((cell) => (cell.includes("'") ? cell : cell.trim()));
        if (cells.some((cell) => cell !== "")) take({ line: lines, cells });
        return null;
      },
    });
  } catch (error) {
    throw error instanceof CsvError ? new InputError(`not valid CSV: ${abridged(error.message, 200)}.`) : error;
  }
}
