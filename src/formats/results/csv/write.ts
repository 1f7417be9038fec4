import { stringify } from "csv-stringify/sync";
import { InputError } from "../../../errors/input-error.js";
import type { Recording } from "../../../problem/recording.js";
import type { Result } from "../../../problem/result.js";
import type { Value } from "../../../space/parameter.js";
import { isCounterName } from "../counter-names.js";
import { own } from "../fields.js";
import { COMPILATION_DATA } from "../ktt/layout.js";
import { markedAsText, textCell } from "./cells.js";
import { COUNTER_PREFIX, isSpecialTitle, STATUS_COLUMN } from "./columns.js";
import { MAX_CELLS, MAX_COLUMNS } from "./table.js";

type Column = readonly [title: string, cellOf: (result: Result) => string | number | undefined];

/** KTT's columns in KTT's order. Ours follow, and only where they are needed. */
export function formatKttCsv({ kernel, parameters, results }: Recording): string {
  const namesIn = (field: "counters" | "metrics"): string[] => [
    ...new Set(results.flatMap((result) => Object.keys(result[field] ?? {}))),
  ];
  const measured = (field: "counters" | "metrics", name: string, title: string): Column => [
    title,
    (result) => own(result[field] ?? {}, name) as number | undefined,
  ];
  const isPlain = (name: string): boolean => isCounterName(name) && textCell(name) === name;
  const counters = namesIn("counters");
  const statusColumn: Column = [STATUS_COLUMN, ({ status }) => status];
  const columns: Column[] = [
    ["Kernel name", () => kernel && textCell(kernel)],
    ["Computation duration (us)", ({ timeMs }) => (timeMs === null ? undefined : microseconds(timeMs))],
    ["Global size", ({ grid }) => productOf(grid?.threads)],
    ["Local size", ({ grid }) => productOf(grid?.group)],
    ...parameters.map(({ name, float }): Column => [titleOf(name), (row) => cellOf(row.configuration[name]!, float)]),
    ...counters.map((name) => measured("counters", name, isPlain(name) ? name : COUNTER_PREFIX + textCell(name))),
    ...COMPILATION_DATA.map(([ours, , title]): Column => [title, ({ resources }) => resources?.[ours]]),
    ...namesIn("metrics").map((name) => measured("metrics", name, titleOf(name))),
    ...(results.some(({ status }) => status !== "ok") ? [statusColumn] : []),
  ];
  if (columns.length > MAX_COLUMNS || columns.length * results.length > MAX_CELLS) {
    const limits = `the limits are ${MAX_COLUMNS} columns and ${MAX_CELLS} cells`;
    throw new InputError(`it would have ${results.length} rows of ${columns.length} columns; ${limits}.`);
  }
  const rows = results.map((result) => columns.map(([, cellIn]) => cellIn(result)));
  // A spreadsheet may also split at semicolons and tabs, and so find a formula in the middle of a bare cell.
  return stringify([columns.map(([title]) => title), ...rows], { quoted_match: /^'|[;\t\r]|\s$/ });
}

function titleOf(name: string): string {
  return isSpecialTitle(name) ? markedAsText(name) : textCell(name);
}

function cellOf(value: Value, float: boolean): string {
  if (typeof value === "string") return textCell(value);
  return float && Number.isSafeInteger(value) ? `${value}.0` : String(value);
}

function productOf(sizes: readonly number[] | undefined): number | undefined {
  return sizes?.reduce((product, size) => product * size, 1);
}

/** KTT's scripts expect microseconds. Moving the decimal point in the text keeps the time exact. */
function microseconds(ms: number): string {
  const [digits = "", exponent] = String(ms).split("e");
  if (exponent !== undefined) return `${digits}e${Number(exponent) + 3}`;
  const [whole, fraction = ""] = digits.split(".");
  const shifted = `${whole}${fraction.slice(0, 3).padEnd(3, "0")}`.replace(/^0+\B/, "");
  return fraction.length > 3 ? `${shifted}.${fraction.slice(3)}` : shifted;
}
