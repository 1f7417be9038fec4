import type { Parameter, Point, Value } from "../../space/parameter.js";

/** Turns configurations into rows of numbers, from -1 to 1 over the values that a space lists. */
export interface Features {
  /** The parameters that the rows depend on. */
  readonly names: readonly string[];
  ofPoint(point: Point): Float64Array;
  /** A configuration from elsewhere, whose values the space need not list. */
  ofConfiguration(configuration: Readonly<Record<string, Value>>): Float64Array;
}

interface Column {
  readonly position: number;
  encode(value: Value | undefined): number;
}

/** They bound the cost of a fit. */
const MAX_COLUMNS = 64;
const MAX_CATEGORIES = 8;

/** Features for those of a space's parameters that vary and are `known`. */
export function featuresOf(parameters: readonly Parameter[], known: (name: string) => boolean = () => true): Features {
  const columns = parameters
    .flatMap(({ name, values }, position): Column[] =>
      values.length > 1 && known(name) ? encodersOf(values).map((encode) => ({ position, encode })) : [],
    )
    .slice(0, MAX_COLUMNS);
  const tables = columns.map(({ position, encode }) => Float64Array.from(parameters[position]!.values, encode));
  const names = columns.map(({ position }) => parameters[position]!.name);
  return {
    names,
    ofPoint(point) {
      const row = new Float64Array(columns.length);
      for (let at = 0; at < row.length; at++) row[at] = tables[at]![point[columns[at]!.position]!]!;
      return row;
    },
    ofConfiguration: (configuration) =>
      Float64Array.from(columns, ({ encode }, at) => encode(configuration[names[at]!])),
  };
}

function encodersOf(values: readonly Value[]): Column["encode"][] {
  if (values.every((value) => typeof value !== "string")) {
    const scale = scaleOf(values.map(Number));
    // Zero usually turns something off or leaves it to the compiler, so it need not resemble the smallest size.
    return values.length > 2 && values.includes(0) ? [scale, (value) => (Number(value) === 0 ? 1 : -1)] : [scale];
  }
  const marked = values.slice(0, values.length === 2 ? 1 : MAX_CATEGORIES);
  return marked.map((category) => (value) => (String(value) === String(category) ? 1 : -1));
}

/** Logarithmic, because counts of operations tend to be products and quotients of sizes. */
function scaleOf(numbers: readonly number[]): Column["encode"] {
  const unit = numbers.reduce((least, value) => (value === 0 ? least : Math.min(least, Math.abs(value))), Infinity);
  const positive = numbers.every((value) => value > 0);
  const warp = (value: number): number =>
    positive ? Math.log(Math.max(value, unit / 16)) : Math.asinh((2 * value) / unit);
  const low = warp(numbers.reduce((a, b) => Math.min(a, b)));
  const high = warp(numbers.reduce((a, b) => Math.max(a, b)));
  return (value) => {
    const place = (2 * (warp(Number(value)) - low)) / (high - low) - 1;
    return Number.isFinite(place) ? place : 0;
  };
}
