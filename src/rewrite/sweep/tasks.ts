// Which of a problem's arguments each task has to itself, and a batch of tasks as the values of one call.
import { InputError, within } from "../../errors/input-error.js";
import { requireKnownKeys } from "../../errors/known-keys.js";
import { isBuffer, type ScalarArgument, type StructArgument } from "../../problem/arguments.js";
import { bytesOf, elementTypeOf, sizeOf, type TypedArray, viewOf } from "../../problem/elements.js";
import { plain, planOf } from "../../problem/plan.js";
import { buffersOf, type Problem } from "../../problem/problem.js";
import { filled } from "../../runtime/binder.js";
import { bytesOfShape } from "../bytes.js";
import type { Task } from "../run/options.js";
import { passedIn, type RewrittenKernel } from "../run/sources.js";
import type { TaskBuffer } from "./lanes.js";

/** What is written, what a task gives, and what goes to a parameter that an annotation lists. */
export function taskBuffersOf(
  problem: Problem,
  kernels: readonly RewrittenKernel[],
  tasks: readonly Task[],
): Map<string, TaskBuffer> {
  const { args, p } = planOf(problem, problem.defaults!);
  const passed = passedIn(problem, args);
  const listed = kernels.flatMap((kernel) => {
    const { sweep, parameters } = kernel.plan!;
    return sweep!.arrays.map(({ position, element }) => ({
      name: problem.host ? parameters[position] : passed[position]?.name,
      bytes: element && bytesOfShape(element, (formula) => kernel.numberOf(formula, [], p)),
    }));
  });
  const own = [...buffersOf(problem)].flatMap(([name, buffer]) => {
    const parameter = listed.find((each) => each.name === name);
    if (buffer.access === "input" && !parameter && !tasks.some((task) => task?.[name] !== undefined)) return [];
    if (!parameter && !problem.host && !buffer.symbol)
      throw new InputError(`${name} differs by task, so the sweep annotation must list its parameter.`);
    if (buffer.symbol || buffer.precision)
      throw new InputError(`${name} differs by task, so it can be neither a symbol nor of a tuned precision.`);
    return [[name, { ...buffer, elementBytes: parameter?.bytes ?? sizeOf(buffer.type) }] as const];
  });
  return new Map(own);
}

/** The scalars and structs that a task may give. */
export function taskValuesOf({ args }: Problem): Map<string, ScalarArgument | StructArgument> {
  return new Map(
    Object.entries(args).flatMap(([name, each]) =>
      typeof each === "object" && !isBuffer(each) && each.kind !== "local" ? [[name, each]] : [],
    ),
  );
}

/** The bytes of a task's scalars and structs, one after another. */
function valueBytesOf(problem: Problem, task: Task): number[] {
  return [...taskValuesOf(problem)].flatMap(([name, declared]) => {
    if (declared.kind === "scalar" && typeof task[name] === "object")
      throw new InputError(`${name} takes a plain number.`);
    const argument = within(name, () => plain(name, filled(declared, task[name]) as ScalarArgument, {}));
    return argument.kind === "value" ? argument.packed.bytes : [];
  });
}

/**
 * Room for `size` tasks, of which those past the given ones are like the problem's own. `skipped` came before them, and
 * may have left their `room`.
 */
export function packed(
  problem: Problem,
  buffers: ReadonlyMap<string, TaskBuffer>,
  tasks: readonly Task[],
  size: number,
  skipped: number,
  room: Readonly<Record<string, TypedArray>> = {},
): { arrays: Record<string, TypedArray>; values: Uint8Array } {
  const kept = [...buffers].filter(([, { access }]) => access !== "scratch");
  const arrays = Object.fromEntries(
    kept.map(([name, { type, data }]) => [name, room[name] ?? viewOf(type, new Uint8Array(size * data.byteLength))]),
  );
  const known = [...kept.map(([name]) => name), ...taskValuesOf(problem).keys()];
  const values: number[] = [];
  for (let index = 0; index < size; index++) {
    const task = index < tasks.length ? tasks[index]! : {};
    within(`task ${skipped + index}`, () => {
      requireKnownKeys("it", task, known);
      values.push(...valueBytesOf(problem, task));
      for (const [name, { type, data }] of kept) {
        const given = (task[name] ?? data) as TypedArray;
        if (elementTypeOf(given) !== type || given.length !== data.length)
          throw new InputError(`${name} needs ${data.length} elements, in a ${data.constructor.name}.`);
        bytesOf(arrays[name]!).set(bytesOf(given), index * data.byteLength);
      }
    });
  }
  return { arrays, values: Uint8Array.from(values) };
}
