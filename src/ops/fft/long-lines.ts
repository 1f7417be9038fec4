// The steps for one line by itself, where there are too few to fill the lanes or they would not fit in the cache.
import { cyclesOfSteps } from "./cost.js";
import { divisorsOf, leastBy, primeFactorsOf, smoothBetween } from "./numbers.js";
import { remembered } from "./remembered.js";
import type { Place, Settings, Step, Sweep } from "./steps.js";

/** Steps, and the end of what they use of the array "own". */
export interface Sequence {
  readonly steps: readonly Step[];
  readonly ownLength: number;
}

interface Line {
  readonly length: number;
  readonly inverse: boolean;
  readonly from: Place;
  readonly to: Place;
  readonly scale: number;
}

/** With no larger factor, a convolution of twice the length cannot be quicker. */
const LARGEST_PLAIN_PRIME = 31;

/** The steps that do one of a sweep's lines. */
export function alone(sweep: Sweep, settings: Settings): Sequence {
  const { kind, length, inverse, scale = 1 } = sweep;
  const [from, to] = [sweep.from, sweep.to].map((place) => ({ ...place, stride: 2 })) as [Place, Place];
  const [first, second] = [own(0), own(roomFor(length))];
  const around = (before: Step[], line: Partial<Line>, after: Step[], used: number): Sequence => {
    const { steps, ownLength } = complexLine({ length, inverse, from, to, scale, ...line }, used, settings);
    return { steps: [...before, ...steps, ...after], ownLength };
  };
  const staged = (before: Step[], after: Step): Sequence =>
    around(before, { from: first, to: second }, [after], 2 * roomFor(length));
  if (kind === "rows") return around([], {}, [], 0);
  if (kind === "columns") {
    return staged([{ kind: "copy", from: sweep.from, to: first, count: length }], {
      kind: "copy",
      from: second,
      to: sweep.to,
      count: length,
    });
  }
  const half = Math.floor(length / 2);
  if (length % 2 === 0) {
    const pairs = { length, count: Math.floor(half / 2) + 1 };
    return kind === "fromReal"
      ? around([], { length: half, scale: scale / 2 }, [{ kind: "untangle", from: to, to, ...pairs }], 0)
      : around([{ kind: "tangle", from, to: first, ...pairs }], { length: half, from: first }, [], roomFor(half));
  }
  if (kind === "fromReal") {
    return staged([{ kind: "widen", from: { ...from, stride: 1 }, to: first, count: length }], {
      kind: "copy",
      from: second,
      to,
      count: half + 1,
    });
  }
  const rest = { ...from, offset: 2 };
  return staged(
    [
      { kind: "widen", from, to: first, count: 1 },
      { kind: "copy", from: rest, to: own(2), count: half },
      { kind: "mirror", from: rest, to: { ...own(2 * length - 2), stride: -2 }, count: half },
    ],
    { kind: "narrow", from: second, to: { ...to, stride: 1 }, count: length },
  );
}

const own = (offset: number): Place => ({ array: "own", offset });

/** In reals, and whole cache lines. */
const roomFor = (numbers: number): number => 16 * Math.ceil(numbers / 8);

function complexLine(line: Line, used: number, settings: Settings): Sequence {
  const { length, from, to } = line;
  const isInPlace = from.array === to.array && from.offset === to.offset;
  const direct = {
    steps: fourSteps(line, isInPlace ? own(used) : to, rowsOf(length, settings)),
    ownLength: used + (isInPlace ? roomFor(length) : 0),
  };
  if (primeFactorsOf(length).every((prime) => prime <= LARGEST_PLAIN_PRIME)) return direct;
  const padded = smoothBetween(2 * length - 1, 2.2 * length + 8).filter((each) => each % 16 === 0 || length < 1000);
  const options = [direct, ...padded.slice(0, 6).map((each) => byChirps(line, each, used, settings))];
  return leastBy(options, ({ steps }) => cyclesOfSteps(steps, settings));
}

/** The line as a matrix: its columns are transformed and become rows, and the new columns are transformed. */
function fourSteps({ length, inverse, from, to, scale }: Line, middle: Place, rows: number): Step[] {
  const [columns, stride] = [length / rows, 2 * rows];
  const turned = { ...middle, stride };
  return [
    {
      kind: "turn",
      from: { ...from, stride: 2 * columns },
      to: turned,
      length: rows,
      count: columns,
      slabs: 1,
      inverse,
    },
    { kind: "columns", from: turned, to: { ...to, stride }, length: columns, count: rows, slabs: 1, inverse, scale },
  ];
}

/** The rows of that matrix: the cheapest among those near the aspect that is asked for. */
const rowsOf: (length: number, settings: Settings) => number = remembered(
  (length, { scalarBytes, largestRadix, aspect }) => `${length} ${scalarBytes} ${largestRadix} ${aspect}`,
  (length, settings) => {
    const line = { length, inverse: false, from: own(0), to: own(0), scale: 1 };
    const cuts = divisorsOf(length).map((rows) => ({
      rows,
      skew: Math.abs(Math.log2(rows ** 2 / length / settings.aspect)),
    }));
    const nearest = cuts.sort((a, b) => a.skew - b.skew).slice(0, 8);
    return leastBy(
      nearest,
      ({ rows, skew }) => cyclesOfSteps(fourSteps(line, line.to, rows), settings) * (1 + 0.03 * skew),
    ).rows;
  },
);

/** Bluestein's method: a transform of any length is a convolution, which may be padded to a smooth one. */
function byChirps(
  { length, inverse, from, to, scale }: Line,
  padded: number,
  used: number,
  settings: Settings,
): Sequence {
  const [a, b] = [own(used), own(used + roomFor(padded))];
  const rows = rowsOf(padded, settings);
  const chirp = { length, inverse, isSpectrum: false };
  const steps: Step[] = [
    { kind: "multiply", from, to: a, count: length, length: padded, chirp },
    ...fourSteps({ length: padded, inverse: false, from: a, to: b, scale: 1 }, b, rows),
    { kind: "multiply", from: b, to: b, count: padded, length: padded, chirp: { ...chirp, isSpectrum: true } },
    ...fourSteps({ length: padded, inverse: true, from: b, to: a, scale: 1 }, a, rows),
    { kind: "multiply", from: a, to, count: length, length, chirp, scale },
  ];
  return { steps, ownLength: used + 2 * roomFor(padded) };
}
