import { InputError } from "../errors/input-error.js";

/** Milliseconds as a number, or text with a unit: "500ms", "30s", "5m", "1h30m". */
export type Duration = number | string;

/** A number of configurations (200), a share of the space ("10%") or a time ("30s"). */
export type Budget = number | string;

/** Whichever of these is reached first ends the search. */
export interface Limits {
  readonly count?: number;
  readonly fraction?: number;
  readonly ms?: number;
}

const MS_PER_UNIT: Readonly<Record<string, number>> = {
  ns: 1e-6,
  us: 1e-3,
  µs: 1e-3,
  ms: 1,
  s: 1e3,
  m: 6e4,
  min: 6e4,
  h: 36e5,
};
/** Sticky, so that a long run of digits is not tried again from each of them. */
const AMOUNT = /(\d+(?:\.\d*)?|\.\d+)(e-?\d+)? ?(ns|us|µs|ms|s|min|m|h) ?/gy;

function millisecondsIn(text: string): number {
  if (text.trim().replace(AMOUNT, "") !== "") return Number.NaN;
  const parts = [...text.trim().matchAll(AMOUNT)];
  return parts.reduce((sum, [, digits, power = "", unit]) => sum + Number(digits + power) * MS_PER_UNIT[unit!]!, 0);
}

export function millisecondsOf(name: string, duration: Duration): number {
  const ms = typeof duration === "number" ? duration : millisecondsIn(String(duration));
  if (!(ms > 0)) throw new InputError(`${name} must be a time with its unit, such as 500ms or 10s, not "${duration}".`);
  return ms;
}

export function limitsOf(budgets: Budget | readonly Budget[]): Limits {
  const limits: { -readonly [K in keyof Limits]: number } = {};
  for (const budget of [budgets].flat()) {
    const text = String(budget).trim();
    const [kind, amount]: [keyof Limits, number] = /^\d+$/.test(text)
      ? ["count", Number(text)]
      : text.endsWith("%")
        ? ["fraction", Number(text.slice(0, -1)) / 100]
        : ["ms", millisecondsIn(text)];
    if (!(amount > 0) || (kind === "fraction" && amount > 1)) {
      throw new InputError(`a budget is a count (200), a share of the space (10%) or a time (30s), not "${budget}".`);
    }
    limits[kind] = Math.min(limits[kind] ?? amount, amount);
  }
  return limits;
}

/** How many configurations the limits allow in a space of `size`. */
export function countWithin({ count = Infinity, fraction = 1 }: Limits, size: number): number {
  // Without the nudge, 7% of 100 would round up to 8.
  return Math.min(count, Math.ceil(fraction * size * (1 - Number.EPSILON)));
}

/** A time in three digits and the unit that suits it: "412 µs", "1.50 s", "3 min 20 s". */
export function formatTime(ms: number): string {
  if (ms >= 59_950) {
    const seconds = Math.round(ms / 1000);
    const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
    return hours > 0 ? `${hours} h ${minutes} min` : `${minutes} min${seconds % 60 ? ` ${seconds % 60} s` : ""}`;
  }
  const unit = ms >= 999.5 ? "s" : ms >= 0.9995 ? "ms" : ms >= 0.0009995 ? "µs" : "ns";
  return `${(ms / MS_PER_UNIT[unit]!).toPrecision(3)} ${unit}`;
}
