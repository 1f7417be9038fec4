import type { Configuration } from "../space/parameter.js";
import { type Landscape, scoreOf } from "./landscape.js";

/** The configuration with the highest harmonic mean of scores, among those that work in every recording. */
export interface Compromise {
  readonly configuration: Configuration;
  /** In each recording. */
  readonly scores: readonly number[];
  readonly harmonicMean: number;
}

/** The score in `to` of the winner of `from`: 0 if it fails there, and `null` if it was not tried there. */
export function portabilityBetween(from: Landscape, to: Landscape): number | null {
  const names = from.winner < 0 ? undefined : telltalesOf([from, to]);
  if (!names) return null;
  const { configuration } = from.recording.results[from.winner]!;
  const row = to.recording.results.findIndex((result) =>
    names.every((name) => textOf(result.configuration, name) === textOf(configuration, name)),
  );
  return row < 0 ? null : scoreOf(to, row);
}

export function compromiseOf(landscapes: readonly Landscape[]): Compromise | null {
  const names = landscapes.length < 2 ? undefined : telltalesOf(landscapes);
  if (!names) return null;
  const working = landscapes.map(({ order, recording: { results } }) => {
    const keyAt = (row: number): string =>
      JSON.stringify(names.map((name) => textOf(results[row]!.configuration, name)));
    return new Map(Array.from(order, (row) => [keyAt(row), row]));
  });
  let best: Compromise | null = null;
  for (const [key, row] of working[0]!) {
    if (!working.every((rows) => rows.has(key))) continue;
    const scores = landscapes.map((landscape, index) => scoreOf(landscape, working[index]!.get(key)!));
    const harmonicMean = scores.length / scores.reduce((sum, score) => sum + 1 / score, 0);
    if (best && harmonicMean <= best.harmonicMean) continue;
    best = { configuration: landscapes[0]!.recording.results[row]!.configuration, scores, harmonicMean };
  }
  return best;
}

/**
 * The parameters that identify a configuration in all of the recordings, if all have them. One with a single value in each is
 * left out, since it may be the input's size; but where nothing varies, all count.
 */
export function telltalesOf(landscapes: readonly Landscape[]): string[] | undefined {
  const lists = landscapes.map(({ recording }) => recording.parameters.map(({ name }) => name));
  const varying = landscapes.flatMap(({ recording }) =>
    recording.parameters.flatMap(({ name, values }) => (values.length > 1 ? name : [])),
  );
  const names = [...new Set(varying.length > 0 ? varying : lists.flat())];
  return lists.every((list) => names.every((name) => list.includes(name))) ? names : undefined;
}

/** Formats differ on whether true is 1, and on whether a number is quoted. */
function textOf(configuration: Configuration, name: string): string {
  const value = configuration[name];
  return String(typeof value === "boolean" ? Number(value) : value);
}
