import { abridged, InputError } from "../errors/input-error.js";

/** What a tuning parameter can be. */
export type Value = number | string | boolean;

/** One value for each parameter, by name. */
export type Configuration = Readonly<Record<string, Value>>;

/** A configuration as search sees it: for each parameter, an index into its values. */
export type Point = readonly number[];

export interface Parameter {
  readonly name: string;
  readonly values: readonly Value[];
  /** Whole values still reach the kernel with a decimal point, so that its arithmetic keeps one type. */
  readonly float: boolean;
}

export const MAX_PARAMETERS: number = 1000;
export const MAX_VALUES: number = 1_000_000;

/** A checked parameter. A repeated value counts once. */
export function parameter(name: string, values: unknown, float: boolean = false): Parameter {
  if (!/^[A-Za-z_][A-Za-z0-9_]*$/.test(name) || name === "__proto__") {
    const rule = "use letters, digits and underscores, and do not begin with a digit";
    throw new InputError(`parameter ${abridged(JSON.stringify(name))} cannot be a macro's name: ${rule}.`);
  }
  if (!Array.isArray(values) || values.length === 0) {
    throw new InputError(`parameter ${name} needs a list of at least one value, such as [1, 2, 4].`);
  }
  if (values.length > MAX_VALUES) {
    throw new InputError(`parameter ${name} has ${values.length} values; the limit is ${MAX_VALUES}.`);
  }
  for (const value of values) requireValue(name, value);
  const fractional = values.some((value) => typeof value === "number" && !Number.isInteger(value));
  return { name, values: [...new Set<Value>(values)], float: float || fractional };
}

function requireValue(name: string, value: unknown): void {
  if (typeof value === "boolean" || Number.isFinite(value)) return;
  if (typeof value !== "string") {
    const shown = abridged(typeof value === "object" ? JSON.stringify(value) : String(value));
    throw new InputError(`parameter ${name} has the value ${shown}; values are finite numbers, strings or booleans.`);
  }
  if (/[\r\n\0]|\\\s*$/.test(value)) {
    const shown = abridged(JSON.stringify(value));
    throw new InputError(`parameter ${name} has the value ${shown}, which does not fit on one line of #define.`);
  }
}

/** Identifies a point in a Map or Set. */
export function keyOf(point: Point): string {
  return point.join();
}

/** A configuration as people read it: "WG_X=32 ROWS=2". */
export function describeConfiguration(configuration: Configuration): string {
  return Object.entries(configuration)
    .map(([name, value]) => `${name}=${value}`)
    .join(" ");
}
