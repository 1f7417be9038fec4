import { stripVTControlCharacters } from "node:util";
import { gzipSync } from "node:zlib";
import type { SpaceAnalysis } from "../analysis/analysis.js";
import { earlierRowsOf } from "../analysis/certainty.js";
import type { Axis, Landscape } from "../analysis/landscape.js";
import { abridged } from "../errors/input-error.js";
import { metricOf, namesIn } from "../problem/goal.js";
import { gistOf, isTimed, type Result } from "../problem/result.js";
import type { AxisColumn, Columns, MetricColumn } from "./view.js";

/** Besides those of the goal. */
const MAX_METRICS = 8;
const DIGITS = 5;
const MAX_LABEL = 200;
/** Messages get the first of these lengths at which they fit their room. */
const MESSAGE_LENGTHS = [8000, 2000, 500, 200, 80, 30];
/** Text is not expected to shrink more than this, so a longer whole is not even tried. */
const MAX_COMPRESSION = 16;

/** `room` is in bytes, once compressed. Messages are cut to fit what the rest leaves of it. */
export function columnsOf(landscape: Landscape, { importance, front }: SpaceAnalysis, room: number): Columns {
  const { recording, goal, measure, axes, costs, winner } = landscape;
  const { results } = recording;
  const ranks = new Map(importance?.parameters.map(({ name }, rank) => [name, rank]));
  const others = new Set(results.flatMap(({ metrics = {} }) => Object.keys(metrics)));
  const names = new Set([measure.name, "time", ...namesIn(goal), ...[...others].slice(0, MAX_METRICS)]);
  const onFront = new Set(front?.map(({ configuration }) => configuration));
  const figures = {
    statuses: results.map(({ status }) => status),
    axes: axes.toSorted((a, b) => (ranks.get(a.name) ?? 0) - (ranks.get(b.name) ?? 0)).map(axisColumnOf),
    metrics: [...names].map((name) => metricColumnOf(name, results)),
    able: Array.from(costs, (cost) => Number(cost < Infinity)),
    winner,
    earlier: [...earlierRowsOf(landscape)],
    front: [...results.keys()].filter((row) => onFront.has(results[row]!.configuration)),
  };
  return { ...figures, ...messagesOf(results, room, figures) };
}

function axisColumnOf({ name, values, places }: Axis): AxisColumn {
  const used = [...new Set(places)].sort((a, b) => a - b);
  if (values.every((value) => typeof value === "number")) used.sort((a, b) => values[a]! - values[b]!);
  const renumbered = new Map(used.map((place, index) => [place, index]));
  // Quotes tell 1 from "1".
  const textOf = new Set(values.map(String)).size < values.length ? JSON.stringify : String;
  return {
    name,
    labels: used.map((place) => abridged(textOf(values[place]), MAX_LABEL) || '""'),
    places: Array.from(places, (place) => renumbered.get(place)!),
  };
}

function metricColumnOf(name: string, results: readonly Result[]): MetricColumn {
  const values = results.map((result) => {
    const value = isTimed(result) ? metricOf(result, name) : Number.NaN;
    return !Number.isFinite(value) ? null : name === "memory" ? value : Number(value.toPrecision(DIGITS));
  });
  return { name, values };
}

function messagesOf(
  results: readonly Result[],
  room: number,
  figures: object,
): Pick<Columns, "messages" | "messagePlaces"> {
  const places = new Map<string, number>();
  const messagePlaces = results.map(({ message }) => {
    if (!message) return -1;
    if (!places.has(message)) places.set(message, places.size);
    return places.get(message)!;
  });
  const whole = [...places.keys()].map(stripVTControlCharacters);
  const cutTo = (length: number): string[] => whole.map((message) => shortened(message, length));
  const left = whole.length > 0 ? room - packedSize([figures, messagePlaces]) : room;
  const fits = (length: number): boolean =>
    whole.reduce((sum, message) => sum + Math.min(length, message.length), 0) <= MAX_COMPRESSION * left &&
    packedSize(cutTo(length)) <= left;
  return { messages: cutTo(MESSAGE_LENGTHS.find(fits) ?? MESSAGE_LENGTHS.at(-1)!), messagePlaces };
}

function packedSize(data: unknown): number {
  return gzipSync(JSON.stringify(data)).length;
}

/** A compiler's warnings may come first, so what is kept begins at the error. */
function shortened(message: string, length: number): string {
  if (message.length <= length) return message;
  const start = message.indexOf(gistOf(message).slice(0, 100));
  return abridged(message.slice(Math.max(0, start)), length);
}
