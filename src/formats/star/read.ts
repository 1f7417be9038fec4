// STAR as RELION writes it: blocks that each hold one loop, with a row on each line, or one list of labelled values.
import { abridged, InputError } from "../../errors/input-error.js";
import { linesOf } from "../../files/lines.js";
import { pathOf } from "../../files/read.js";

export interface StarHeading {
  /** What follows `data_`. */
  readonly name: string;
  /** Labels without their first underscore, such as "rlnAngleRot". */
  readonly columns: readonly string[];
  /** Whether it is one row of labelled values, and not a loop. */
  readonly isList?: boolean | undefined;
}

export interface StarBlock<Rows = readonly (readonly string[])[]> extends StarHeading {
  readonly rows: Rows;
}

/** A row, or with no `cells` the start of a block. */
export interface StarEntry {
  readonly heading: StarHeading;
  readonly cells?: string[];
  readonly line: number;
}

const MAX_COLUMNS = 1000;
const [MAX_CELLS, MAX_ROWS, MAX_BLOCKS] = [30_000_000, 5_000_000, 1_000_000];
/** A quote ends a value only before a space, so that one inside it needs no escape. */
const CELL = /\s*(?:"(.*?)"(?=\s|$)|'(.*?)'(?=\s|$)|(\S+))/sy;

/**
 * Reads a whole STAR file, of up to 30 million values. `openParticles` takes a file of any size.
 *
 * @example
 * const [optics, particles] = readStar("run_data.star");
 */
export function readStar(file: string | URL): StarBlock[] {
  const blocks: StarBlock<string[][]>[] = [];
  let [count, rows] = [0, 0];
  const past = (limit: string): InputError => new InputError(`${pathOf(file)} has more than the limit of ${limit}.`);
  for (const { heading, cells } of starEntriesOf(pathOf(file))) {
    if (cells) blocks.at(-1)!.rows.push(cells);
    else blocks.push({ ...heading, rows: [] });
    count += cells?.length ?? 1;
    if (count > MAX_CELLS) throw past("30 million values");
    if (cells && ++rows > MAX_ROWS) throw past("5 million rows");
    if (blocks.length > MAX_BLOCKS) throw past("a million blocks");
  }
  return blocks;
}

export function* starEntriesOf(path: string): Generator<StarEntry> {
  let heading: { name: string; columns: string[]; isList: boolean } | undefined;
  let values: string[] = [];
  let hasRows = false;
  let line = 0;
  const fault = (text: string): InputError => new InputError(`${path}:${line}: ${text}`);
  function* ending(): Generator<StarEntry> {
    if (heading && !hasRows) yield { heading, line };
    if (heading && values.length > 0) yield { heading, cells: values, line };
    [values, hasRows] = [[], false];
  }
  for (const text of linesOf(path)) {
    line++;
    if (text === "") continue;
    const [cells, start] = [cellsIn(text, fault), text.trimStart()];
    if (cells.length === 0) continue;
    if (!heading && /[^\P{Cc}\s]/u.test(text)) throw new InputError(`${path} is not a STAR file: it is not text.`);
    // A row may begin with a file's name, such as data_1/stack.mrcs.
    const mayBeRow = cells.length > 1 && !heading?.isList && cells.length === heading?.columns.length;
    if (/^data_/i.test(start) && !mayBeRow && !(heading?.columns.length === 1 && /\.mrcs?$/.test(cells[0]!))) {
      yield* ending();
      heading = { name: cells[0]!.slice("data_".length), columns: [], isList: true };
    } else if (!heading) throw fault(`a STAR file starts with a data_ line, not with ${abridged(start, 40)}`);
    else if (/^loop_(\s|$)/i.test(start)) {
      if (heading.columns.length > 0) yield* ending();
      heading = { name: heading.name, columns: [], isList: false };
    } else if (start.startsWith("_") && !(hasRows && mayBeRow)) {
      const label = cells[0]!.slice(1);
      if (hasRows) throw fault(`the label ${abridged(label)} comes after the rows of its loop.`);
      if (heading.columns.includes(label)) throw fault(`the label ${abridged(label)} is there twice.`);
      if (heading.columns.push(label) > MAX_COLUMNS) throw fault(`a block may have ${MAX_COLUMNS} labels.`);
      if (heading.isList) values.push(cells.slice(1).join(" "));
    } else if (heading.isList) throw fault("these values have no loop_ above them.");
    else if (cells.length !== heading.columns.length) {
      const hint = cells.length < heading.columns.length ? "Was the file cut short?" : "Quote a value with a space.";
      throw fault(`the row has ${cells.length} values for ${heading.columns.length} labels. ${hint}`);
    } else {
      if (!hasRows) yield { heading, line };
      hasRows = true;
      yield { heading, cells, line };
    }
  }
  if (!heading) throw new InputError(`${path} is empty: it has no data_ block.`);
  yield* ending();
}

function cellsIn(text: string, fault: (text: string) => InputError): string[] {
  if (!/["'#]/.test(text)) return text.match(/\S+/g) ?? [];
  const cells: string[] = [];
  CELL.lastIndex = 0;
  for (let match = CELL.exec(text); match && !match[3]?.startsWith("#"); match = CELL.exec(text)) {
    if (/^["']/.test(match[3] ?? "")) throw fault(`the quote in front of ${abridged(match[3]!, 40)} is not closed.`);
    cells.push(match[1] ?? match[2] ?? match[3]!);
  }
  return cells;
}
