import { InputError } from "../errors/input-error.js";
import type { Recording } from "../problem/recording.js";
import type { Result } from "../problem/result.js";
import { keyOf, type Point } from "../space/parameter.js";
import { Space } from "../space/space.js";

/** A recording as a device: the configurations that it holds, and the answer for each. */
export interface RecordedSpace {
  readonly space: Space;
  resultAt(point: Point): Result;
}

const made = new WeakMap<Recording, RecordedSpace>();

export function recordedSpace(recording: Recording): RecordedSpace {
  if (!made.has(recording)) made.set(recording, build(recording));
  return made.get(recording)!;
}

function build({ parameters, results }: Recording): RecordedSpace {
  if (results.length === 0) throw new InputError("it holds no results.");
  const places = parameters.map(({ values }) => new Map(values.map((value, index) => [value, index])));
  const only = results.map(({ configuration }) =>
    parameters.map(({ name }, position) => places[position]!.get(configuration[name]!) ?? -1),
  );
  const byKey = new Map(only.map((point, index) => [keyOf(point), results[index]!]));
  return { space: new Space({ parameters, constraints: [], only }), resultAt: (point) => byKey.get(keyOf(point))! };
}
