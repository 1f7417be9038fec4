import { InputError } from "../../../errors/input-error.js";
import type { Resources } from "../../../problem/result.js";
import { isCounterName } from "../counter-names.js";
import { quoted } from "../fields.js";
import { COMPILATION_DATA } from "../ktt/layout.js";
import { type TimeUnit, timeUnitOf } from "../time.js";
import { isMarkedAsText, textInCell } from "./cells.js";

/** Ours: KTT leaves failures out of its CSV. */
export const STATUS_COLUMN: string = "Result status";
/** Marks a counter that its name would not give away. */
export const COUNTER_PREFIX: string = "Counter: ";

type Fixed = "kernel" | "duration" | "threads" | "group" | "status" | keyof Resources;

export interface Column {
  readonly name: string;
  readonly index: number;
}

export interface Columns {
  readonly fixed: ReadonlyMap<Fixed, Column>;
  readonly unit: TimeUnit;
  readonly parameters: readonly Column[];
  readonly counters: readonly Column[];
  readonly metrics: readonly Column[];
}

const DURATION = /^(computation |kernel |total )?duration ?([([].*)?$/;

const FIXED: ReadonlyMap<string, Fixed> = new Map([
  ["kernel name", "kernel"],
  ["global size", "threads"],
  ["local size", "group"],
  [plainTitle(STATUS_COLUMN), "status"],
  ...COMPILATION_DATA.map(([ours, , column]): [string, Fixed] => [plainTitle(column), ours]),
]);

function plainTitle(title: string): string {
  return title.toLowerCase().replace(/[\s_-]+/g, " ");
}

function fixedRoleOf(title: string): Fixed | undefined {
  const plain = plainTitle(title);
  return DURATION.test(plain) ? "duration" : FIXED.get(plain);
}

/** Whether this title means something to the reader, so that a parameter or metric cannot bear it unmarked. */
export function isSpecialTitle(title: string): boolean {
  return fixedRoleOf(title) !== undefined || isCounterName(title) || title.startsWith(COUNTER_PREFIX);
}

/** Nothing marks where parameters end: they run up to the first known counter, or else to the compilation data. */
export function columnsOf(titles: readonly string[]): Columns {
  const fixed = new Map<Fixed, Column>();
  const lists = { parameters: [] as Column[], counters: [] as Column[], metrics: [] as Column[] };
  const seen = new Set<string>();
  let section: keyof typeof lists = "parameters";
  for (const [index, title] of titles.entries()) {
    if (title === "") continue;
    const role = fixedRoleOf(title);
    if (role && COMPILATION_DATA.some(([ours]) => ours === role)) section = "metrics";
    const known = !isMarkedAsText(title) && isCounterName(title);
    if (known && section === "parameters") section = "counters";
    const prefixed = title.startsWith(COUNTER_PREFIX);
    const list = prefixed || known ? "counters" : section;
    const name = textInCell(prefixed ? title.slice(COUNTER_PREFIX.length) : title);

    const identity = role ?? `${list} ${name}`;
    if (seen.has(identity)) throw new InputError(`column ${index + 1}, ${quoted(title)}, repeats an earlier one.`);
    seen.add(identity);
    if (role) fixed.set(role, { name, index });
    else lists[list].push({ name, index });
  }
  if (!fixed.has("kernel")) throw new InputError('the header has no column "Kernel name".');
  const unit = /[([]([^()[\]]*)[)\]]$/.exec(fixed.get("duration")?.name ?? "")?.[1];
  if (!unit) throw new InputError('the header needs a duration with its unit, such as "Computation duration (us)".');
  return { fixed, unit: timeUnitOf(unit), ...lists };
}
