import { type Goal, isSameGoal } from "../problem/goal.js";
import type { Recording } from "../problem/recording.js";
import type { Result } from "../problem/result.js";
import type { Configuration, Parameter } from "../space/parameter.js";
import { type Group, Groups } from "./groups.js";
import type { Entry, ResultEntry, RunEntry } from "./journal.js";

/** A journal as a recording: each configuration's latest result, with the parameters and size of the latest run. */
export function recordingOf(entries: readonly Entry[]): Recording {
  const run = entries.findLast((entry) => entry.type === "run");
  if (!run) return { parameters: [], results: [] };
  const size = entries.findLast((entry) => entry.type === "note")?.size;
  if (size) return recordingOfGroup(run, groupsIn(entries).of(size));
  const latest = new Map<string, ResultEntry>();
  for (const entry of entries) {
    const name = entry.type === "result" && nameOf(entry.result.configuration, run.parameters);
    if (name) latest.set(name, entry);
  }
  // A final that was held before the last result has not met all its rivals.
  const last = entries.at(-1)!;
  const results = [...latest.values()].map(({ key, result }): Result => {
    const again = last.type === "final" ? last.results[key] : undefined;
    return { ...result, ...again };
  });
  const recording = recordingOfRun(run, results);
  return liesWithin(run, recording, entries) ? { ...recording, spaceSize: run.spaceSize } : recording;
}

/** After lists or constraints were narrowed, some results lie outside the run's space, and its size says nothing of them. */
function liesWithin(run: RunEntry, { parameters }: Recording, entries: readonly Entry[]): boolean {
  return (
    parameters.every(({ values }, index) => values.length === run.parameters[index]!.values.length) &&
    entries.every((entry) => entry.type !== "run" || (entry.spaceSize ?? 0) <= (run.spaceSize ?? -1))
  );
}

/** One recording for each size that a journal has. Only those of tuning inside an application have several. */
export function recordingsOf(entries: readonly Entry[]): Recording[] {
  const run = entries.findLast((entry) => entry.type === "run");
  const { all } = groupsIn(entries);
  return run && all.length > 0 ? all.map((group) => recordingOfGroup(run, group)) : [recordingOf(entries)];
}

function groupsIn(entries: readonly Entry[]): Groups {
  return new Groups(entries.filter((entry) => entry.type === "note"));
}

/** The group's best has beaten the others side by side, which counts for more than their times. */
function recordingOfGroup(run: RunEntry, { size, trials, best }: Group): Recording {
  const results = [...trials.map(({ result }) => result), ...(best ? [{ ...best.result, finalist: true }] : [])];
  const latest = new Map(results.map((result) => [nameOf(result.configuration, run.parameters), result]));
  return recordingOfRun({ ...run, size }, [...latest.values()]);
}

function recordingOfRun({ kernel, device, size, goal, ...run }: RunEntry, results: readonly Result[]): Recording {
  const parameters = run.parameters.map((parameter) => {
    const used = results.map(({ configuration }) => configuration[parameter.name]!);
    return { ...parameter, values: [...new Set([...parameter.values, ...used])] };
  });
  return { kernel, device, size, ...(goal && { goal }), parameters, results };
}

/** The keys of the results that have been measured since the lists of values, or the goal, last differed from these. */
export function keysSince(entries: readonly Entry[], parameters: readonly Parameter[], goal: Goal): Set<string> {
  const keys = new Set<string>();
  const lists = listsOf(parameters);
  let current = false;
  for (const entry of entries) {
    if (entry.type === "run") current = listsOf(entry.parameters) === lists && isSameGoal(entry.goal, goal);
    if (!current) keys.clear();
    else if (entry.type === "result") keys.add(entry.key);
  }
  return keys;
}

function listsOf(parameters: readonly Parameter[]): string {
  return JSON.stringify(parameters.map(({ name, values }) => JSON.stringify([name, values.toSorted()])).sort());
}

/** Identifies a configuration that has just these parameters. */
function nameOf(configuration: Configuration, parameters: readonly Parameter[]): string | undefined {
  const values = parameters.map(({ name }) => configuration[name]);
  const fits = Object.keys(configuration).length === values.length && values.every((value) => value !== undefined);
  return fits ? JSON.stringify(values) : undefined;
}
