import { InputError, within } from "../../errors/input-error.js";
import { bestOf } from "../../problem/best.js";
import { CHOICES_VERSION, type ChoiceTable, type ExportedChoice } from "../../problem/choices.js";
import { FASTEST, type Goal, isSameGoal, lossesOf } from "../../problem/goal.js";
import type { Recording } from "../../problem/recording.js";
import { keyOfSize, requireSize, type Size } from "../../problem/size.js";
import { describeConfiguration, type Value } from "../../space/parameter.js";
import type { Warn } from "../results/assemble.js";

/** A recording, and perhaps the file that messages should name for it. */
export type Source = Recording & { readonly file?: string | undefined };

/** One name's value in each choice. A size need not have every name. */
export interface Column {
  readonly name: string;
  readonly values: readonly (Value | undefined)[];
}

/** The best winner for each device and size, in the order in which they first appear. */
export function tableOf(name: string, recordings: readonly Source[], warn: Warn): ChoiceTable {
  const choices = new Map<string, ExportedChoice>();
  const rivals = new Map<string, { file: string; goal: Goal | undefined; loss: number }>();
  const kernels = new Set<string>();
  let first: { readonly file: string; readonly names: readonly string[] } | undefined;
  for (const [index, recording] of recordings.entries()) {
    const { file = `recording ${index + 1}`, device = "", kernel } = recording;
    const size = sizeOf(recording);
    within(file, () => requireSize(size));
    const best = bestOf(recording.results, recording.goal);
    if (!best) {
      const at = describeConfiguration(size);
      warn(
        `${file}: no configuration worked${recording.goal ? " within the limits" : ""}${at && ` at ${at}`}, so it is left out.`,
      );
      continue;
    }
    const { configuration, timeMs } = best;
    const names = Object.keys(configuration).sort();
    first ??= { file, names };
    if (JSON.stringify(names) !== JSON.stringify(first.names)) {
      const lists = `${first.file} has the parameters ${first.names.join(", ")}, but ${file} has ${names.join(", ")}`;
      throw new InputError(`${lists}. Export each kernel to a file of its own.`);
    }
    if (kernel) kernels.add(kernel);
    const key = JSON.stringify([device, keyOfSize(size)]);
    const [loss = timeMs] = lossesOf({ ...best, status: "ok", samplesMs: [] }, recording.goal ?? FASTEST);
    const rival = rivals.get(key);
    if (rival && !isSameGoal(rival.goal, recording.goal))
      throw new InputError(
        `${rival.file} and ${file} are for one device and size, but had different objectives or limits.`,
      );
    if (rival && rival.loss <= loss) continue;
    rivals.set(key, { file, goal: recording.goal, loss });
    choices.set(key, { device, size, configuration, timeMs });
  }
  if (choices.size === 0) {
    const files = [...new Set(recordings.flatMap(({ file }) => file ?? []))].join(", ");
    throw new InputError(`there is nothing to export: no configuration worked in ${files || "the recordings"}.`);
  }
  return { version: CHOICES_VERSION, name, kernels: [...kernels], choices: [...choices.values()] };
}

function sizeOf({ size, problemSize = [] }: Recording): Size {
  const sides = ["x", "y", "z"].map((name, axis) => [name, problemSize[axis]] as const);
  return size ?? (Object.fromEntries(sides.filter(([, side]) => typeof side === "number")) as Size);
}

export function columnsOf({ choices }: ChoiceTable, part: "size" | "configuration"): Column[] {
  const rows = choices.map((choice) => new Map(Object.entries(choice[part])));
  const names = new Set(rows.flatMap((row) => [...row.keys()]));
  return [...names].map((name) => ({ name, values: rows.map((row) => row.get(name)) }));
}

/** The first line of generated source. `quote` must make text safe inside a comment. */
export function titleOf({ name, kernels }: ChoiceTable, quote: (text: string) => string): string {
  const subject = kernels.map(quote).join(", ") || name;
  return `The best configurations of ${subject}. Written by \`kernelsmith export\`; do not edit.`;
}
