import { InputError, within } from "../../../errors/input-error.js";
import { isWellFormed } from "../../../problem/launch.js";
import { type Measurements, type Result, STATUSES, type Status } from "../../../problem/result.js";
import { type Contents, isFractional, type Row, requireFewParameters, rowAt, type Warn } from "../assemble.js";
import { isCounterName } from "../counter-names.js";
import { compact, measurementsOf, nameIn, numberIn, quoted, unlessEmpty } from "../fields.js";
import { COMPILATION_DATA } from "../ktt/layout.js";
import { millisecondsIn } from "../time.js";
import { numberInCell, textInCell, valueInCell } from "./cells.js";
import { COUNTER_PREFIX, type Column, type Columns, columnsOf } from "./columns.js";
import { type DecimalMark, decimalMarkOf, plainNumber } from "./numbers.js";
import { type HeaderRow, type Table, tableOf } from "./table.js";

/** With fewer rows, a parameter may well have a different value in each. */
const ROWS_TO_SUSPECT = 16;

export function readKttCsv(text: string, headerRow: HeaderRow, warn: Warn): Contents {
  const table = tableOf(text, headerRow);
  const all = within(`line ${headerRow.line}`, () => columnsOf(table.header.cells));
  requireFewParameters(all.parameters.length);
  // Parameters come last, since a string among their values may only look like a number.
  const numeric = [...all.fixed.values(), ...all.counters, ...all.metrics, ...all.parameters];
  const mark = decimalMarkOf(
    table,
    numeric.map(({ index }) => index),
    warn,
  );
  const columns = { ...all, metrics: all.metrics.filter((column) => holdsNumbers(table, column, mark, warn)) };

  const rows = table.rows.map(({ line, cells }) => rowAt(`line ${line}`, () => rowOf(cells, columns, mark)));
  for (const { name } of columns.parameters) warnIfMeasured(name, rows, warn);
  checkRepeats(rows, all, warn);
  const floats = columns.parameters.filter(({ index }) =>
    table.rows.some(({ cells }) => plainNumber(cells[index]!, mark)?.endsWith(".0")),
  );
  const header = {
    lists: new Map(columns.parameters.map(({ name }) => [name, []])),
    floats: new Map(floats.map(({ name }) => [name, true])),
  };
  return { header, rows };
}

/** People add columns of notes at the right. */
function holdsNumbers({ rows }: Table, { name, index }: Column, mark: DecimalMark, warn: Warn): boolean {
  const numeric = rows.some(({ cells }) => plainNumber(cells[index]!, mark) !== undefined);
  if (!numeric && rows.length > 0) warn(`column ${quoted(name)} holds no numbers and was left out.`);
  return numeric;
}

function warnIfMeasured(name: string, rows: readonly Row[], warn: Warn): void {
  const values = new Set(rows.map(({ result }) => result.configuration[name]));
  if (rows.length < ROWS_TO_SUSPECT || values.size < rows.length || ![...values].some(isFractional)) return;
  const advice = `If it is a counter, call it ${quoted(COUNTER_PREFIX + name)}.`;
  warn(`column ${quoted(name)} was read as a parameter, but differs in every row. ${advice}`);
}

/** A parameter that was moved to the right is taken for a measurement, and then different rows look alike. */
function checkRepeats(rows: readonly Row[], { parameters, counters, metrics }: Columns, warn: Warn): void {
  const repeats = rows.length - new Set(rows.map(({ result }) => JSON.stringify(result.configuration))).size;
  const suspect = [...counters, ...metrics].find(({ name }) => !isCounterName(name));
  if (repeats === 0 || !suspect) return;
  const advice = `If columns such as ${quoted(suspect.name)} are parameters, move them to just after "Local size".`;
  if (parameters.length === 0)
    throw new InputError(`no parameter precedes the counters and compilation data. ${advice}`);
  warn(`${repeats} of ${rows.length} rows repeat an earlier configuration and were merged. ${advice}`);
}

function rowOf(cells: readonly string[], columns: Columns, mark: DecimalMark): Omit<Row, "place"> {
  const { fixed } = columns;
  function read<T>({ name, index }: Column, interpret: (cell: string, mark: DecimalMark) => T): T {
    return within(`column ${quoted(name)}`, () => interpret(cells[index]!, mark));
  }
  const numberAt = (column: Column | undefined): number | undefined => column && numberIn(read(column, numberInCell));
  const measured = (list: readonly Column[]): Measurements | undefined =>
    measurementsOf(list.map((column) => [column.name, numberAt(column)]));
  const durationIn = (cell: string): number => {
    const ms = millisecondsIn(numberInCell(cell, mark), columns.unit);
    if (ms === undefined) throw new InputError(`expected a time of zero or more, not ${quoted(cell)}.`);
    return ms;
  };

  const status = fixed.has("status") ? read(fixed.get("status")!, statusInCell) : "ok";
  const timeMs = status === "ok" ? read(fixed.get("duration")!, durationIn) : null;
  const [threads = 0, group] = [numberAt(fixed.get("threads")), numberAt(fixed.get("group"))];
  const grid = compact({ threads: [threads], group: group === undefined ? undefined : [group] });
  const result: Result = {
    configuration: Object.fromEntries(columns.parameters.map((column) => [column.name, read(column, valueInCell)])),
    status,
    timeMs,
    samplesMs: timeMs === null ? [] : [timeMs],
    counters: measured(columns.counters),
    metrics: measured(columns.metrics),
    grid: isWellFormed(grid) ? grid : undefined,
    resources: unlessEmpty(Object.fromEntries(COMPILATION_DATA.map(([ours]) => [ours, numberAt(fixed.get(ours))]))),
  };
  return { kernel: nameIn(read(fixed.get("kernel")!, textInCell)), result };
}

function statusInCell(cell: string): Status {
  const status = STATUSES.find((known) => known === (cell.toLowerCase() || "ok"));
  if (status) return status;
  throw new InputError(`${quoted(cell)} is not one of ${STATUSES.join(", ")}.`);
}
