import type { Conversion } from "./layout.js";

/** `repeats` spans of `span` records each, from record `first`. Each span is laid out as an array of its own. */
export interface Region {
  readonly first: number;
  readonly span: number;
  readonly repeats: number;
}

/**
 * One pass in place, between two tiles.
 *
 * - `stage`: both are short. Some whole tiles go to a buffer, and come back converted.
 * - `cycle`: one is long, and a multiple of the other. Units as long as the short one follow their permutation's cycles.
 * - `slide`: one is the span, and the other a little less. Columns slide to gain or lose the records left over.
 */
export interface Step extends Region {
  readonly kind: "stage" | "cycle" | "slide";
  readonly from: number;
  readonly to: number;
}

/** What a device can stage, and likes to move. */
export interface Reach {
  /** The records that fit in a stage: 32 or more. */
  readonly stage: number;
  /** The records from which a tile makes units long enough to move at full speed. */
  readonly unit: number;
}

export const MAX_STEPS: number = 12;
/** Each unit needs a bit. At this length those come to under 0.8% of the array. */
const SHORTEST_UNIT = 16;

/** The passes of a conversion in place. */
export function routeOf({ count, from, to }: Conversion, reach: Reach): Step[] {
  return route({ first: 0, span: count, repeats: 1 }, from, to, reach);
}

/** The bytes that a route may take besides the array, less some room for its tables. */
export function allowanceOf({ bytes }: Conversion): number {
  return Math.max(1_000_000, Math.floor(bytes / 50)) - 8192;
}

/** The fewest records that are whole tiles on both sides of a step. */
export function periodOf({ span, from, to }: Pick<Step, "span" | "from" | "to">): number {
  return Math.min(span, (from / gcd(from, to)) * to);
}

/** How many units a `cycle` step has in each span. */
export function unitsOf({ from, to }: Step, words: number): number {
  return (Math.max(from, to) / Math.min(from, to)) * words;
}

/** The 32-bit words that hold a bit for each unit of a route's largest `cycle` step. */
export function flagWordsOf(steps: readonly Step[], words: number): number {
  const units = steps.map((step) => (step.kind === "cycle" ? step.repeats * unitsOf(step, words) : 0));
  return Math.ceil(Math.max(1, ...units) / 32);
}

function route(region: Region, fromTile: number, toTile: number, reach: Reach): Step[] {
  const { first, span } = region;
  const [from, to] = [Math.min(fromTile, span), Math.min(toTile, span)];
  if (from === to) return [];
  if (periodOf({ span, from, to }) <= reach.stage) return [{ kind: "stage", ...region, from, to }];
  if (from < to) return backwards(route(region, to, from, reach));
  const common = from === span ? to : gcd(from, to);
  if (common < to || to > reach.stage) {
    let between = reach.stage;
    while (common % between !== 0) between--;
    return [...route(region, from, between, reach), ...route(region, between, to, reach)];
  }
  if (from === span) return cut(region, to, reach);
  const [repeats, rest] = [Math.floor(span / from), span % from];
  return [
    ...route({ first, span: from, repeats }, from, to, reach),
    ...route({ first: first + span - rest, span: rest, repeats: 1 }, from, to, reach),
  ];
}

/** From spans that are each one long tile, to short tiles. */
function cut(region: Region, to: number, reach: Reach): Step[] {
  const { span } = region;
  const piece = pieceOf(span, to, reach);
  const whole = span - (span % piece);
  const steps: Step[] = [
    { kind: "slide", ...region, from: span, to: whole },
    { kind: "cycle", ...region, from: whole, to: piece },
    { kind: "stage", ...region, from: piece, to },
  ];
  return steps.filter((step) => step.from !== step.to);
}

/** The tile that cycles lead to. Being `to` saves the stage, and dividing the span saves the slide. */
function pieceOf(span: number, to: number, { stage, unit }: Reach): number {
  if (to >= Math.max(unit, SHORTEST_UNIT)) return to;
  const longest = stage - (stage % to);
  for (let piece = longest; piece >= Math.max(stage / 4, SHORTEST_UNIT); piece -= to) {
    if (span % piece === 0) return piece;
  }
  return longest;
}

function backwards(steps: readonly Step[]): Step[] {
  return steps.map((step) => ({ ...step, from: step.to, to: step.from })).reverse();
}

function gcd(a: number, b: number): number {
  return b === 0 ? a : gcd(b, a % b);
}
