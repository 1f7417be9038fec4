// The device's side of a set of interleaved tasks: their buffers, and one step taken by several of them at once.
import type { Step } from "../../devices/steps.js";
import { InputError } from "../../errors/input-error.js";
import { type BufferArgument, local, u32, u64 } from "../../problem/arguments.js";
import { sizeOf, viewOf } from "../../problem/elements.js";
import type { Host, Queue } from "../../problem/host.js";
import type { Grid, Launch } from "../../problem/launch.js";
import type { PlainArgument } from "../../problem/plain-argument.js";
import type { Problem } from "../../problem/problem.js";
import type { Configuration } from "../../space/parameter.js";
import { bytesOfShape } from "../bytes.js";
import type { SweepPlan } from "../plan.js";
import { passedIn, type RewrittenKernel } from "../run/sources.js";
import { TASKS } from "./interleave.js";
import { argumentOf } from "./values.js";

/** A buffer of which each task has its own. */
export interface TaskBuffer extends BufferArgument {
  /** What is interleaved: one element of the kernel's own type. */
  readonly elementBytes: number;
}

/** All that is the same for every batch. */
export interface Sweep {
  /** Of one task. */
  readonly problem: Problem;
  readonly kernels: readonly RewrittenKernel[];
  readonly buffers: ReadonlyMap<string, TaskBuffer>;
}

/** Where a task's elements are in a buffer. */
interface Strides {
  readonly name: string;
  readonly start: number;
  readonly task: number;
  readonly element: number;
}

export const MOVE: string = "kernelsmith: move tasks";
/** The most threads in a group of several tasks. */
export const GROUP: string = "SWEEP_GROUP";
/** The elements that a thread of move.cl takes. */
const RUN = 32;
/** CUDA's limit on a group's z. */
const MAX_DEPTH = 64;

export function laneName(name: string, side: number): string {
  return `${name} (interleaved ${side})`;
}

export function scalarsName(kernel: string, position: number): string {
  return `${kernel} (argument ${position + 1} of each task)`;
}

/** One of the two sets of buffers, of which one is filled and emptied while the other runs. */
export class Lanes {
  readonly width: number;

  /** `scalars` has what each kernel's arrays of scalars now hold. */
  constructor(
    private readonly sweep: Sweep,
    private readonly host: Host,
    private readonly p: Configuration,
    private readonly side: number,
    private readonly scalars: Map<string, string>,
  ) {
    this.width = p[TASKS] as number;
  }

  /** Moves a buffer of `count` tasks, from the task `first` on, out of the batch or back into it. */
  exchange(queue: Queue, direction: "in" | "out", name: string, first: number, count: number): void {
    const length = this.lengthOf(name);
    const [batch, lanes] = [{ name, start: first * length, task: length, element: 1 }, this.interleaved(name, 0)];
    const tasks = Array.from({ length: count }, (_, task) => task);
    this.move(queue, name, direction === "in" ? lanes : batch, direction === "in" ? batch : lanes, length, tasks);
  }

  /** Each of `tasks` takes a step. They are alike, but for the scalars and the bytes that differ by task. */
  perform(tasks: readonly number[], steps: readonly Step[]): void {
    const [step] = steps as [Step];
    if (step.kind === "launch") this.launch(tasks, steps as (typeof step)[]);
    if (step.kind === "write") this.write(tasks, steps as (typeof step)[]);
    if (step.kind !== "copy") return;
    const to = this.interleaved(step.to, step.span.to);
    const isOwn = this.sweep.buffers.has(step.from);
    const elementBytes = this.own(step.to).elementBytes;
    if (isOwn && this.own(step.from).elementBytes !== elementBytes)
      throw new InputError(`${step.to} and ${step.from} differ in the size of their elements.`);
    const from = isOwn
      ? this.interleaved(step.from, step.span.from)
      : { name: step.from, start: this.elementsIn(step.to, step.span.from), task: 0, element: 1 };
    this.move(this.host, step.to, to, from, this.elementsIn(step.to, step.span.bytes), tasks);
  }

  /** The first `bytes` of a buffer, for any task. */
  async read(name: string, bytes: number): Promise<(task: number) => Uint8Array> {
    const { width, host, sweep } = this;
    const own = sweep.buffers.get(name);
    const size = own?.elementBytes ?? 1;
    const length = own && (Math.ceil(bytes / size) * size * width) / sizeOf(own.type);
    const { buffer, byteOffset, byteLength } = (await host.read(
      own ? laneName(name, this.side) : name,
      length,
    )) as Uint8Array;
    const all = new Uint8Array(buffer, byteOffset, byteLength);
    return (task) => {
      if (!own || width === 1) return all.slice(0, bytes);
      const part = new Uint8Array(bytes);
      for (let at = 0; at < bytes; at++) part[at] = all[interleavedByte(at, task, size, width)]!;
      return part;
    };
  }

  private own(name: string): TaskBuffer {
    const buffer = this.sweep.buffers.get(name);
    if (buffer) return buffer;
    throw new InputError(`${name} is common to all tasks, so the host function cannot write to it.`);
  }

  private lengthOf(name: string): number {
    return this.elementsIn(name, this.own(name).data.byteLength);
  }

  private elementsIn(name: string, bytes: number): number {
    const { elementBytes } = this.own(name);
    if (bytes % elementBytes === 0) return bytes / elementBytes;
    throw new InputError(
      `${bytes} bytes of ${name} are not a whole number of its elements, which have ${elementBytes}.`,
    );
  }

  private interleaved(name: string, offsetBytes: number): Strides {
    return {
      name: laneName(name, this.side),
      start: this.elementsIn(name, offsetBytes) * this.width,
      task: 1,
      element: this.width,
    };
  }

  private move(queue: Queue, name: string, to: Strides, from: Strides, length: number, tasks: readonly number[]): void {
    const { elementBytes, type } = this.own(name);
    const scale = elementBytes / sizeOf(type);
    if (length === 0) return;
    if (this.width === 1) {
      queue.copy(to.name, from.name, { to: to.start * scale, from: from.start * scale, length: length * scale });
      return;
    }
    const numbers = [
      elementBytes,
      length,
      ...[to, from].flatMap(({ start, task, element }) => [start, task, element]),
    ].map(u32);
    queue.launch(MOVE, [to.name, from.name, u64(maskOf(tasks)), ...numbers], {
      threads: Math.ceil(length / RUN) * this.width,
      group: 64,
    });
  }

  /** It goes by way of a spare buffer unless all tasks write, so that the others keep what they have. */
  private write(tasks: readonly number[], steps: readonly (Step & { kind: "write" })[]): void {
    const { width, host } = this;
    const [{ name, offset, bytes }] = steps as [(typeof steps)[0]];
    const { elementBytes: size, type } = this.own(name);
    const [to, length] = [this.interleaved(name, offset), this.elementsIn(name, bytes.length)];
    const all = new Uint8Array(bytes.length * width);
    for (const [index, task] of tasks.entries())
      for (let at = 0; at < bytes.length; at++) all[interleavedByte(at, task, size, width)] = steps[index]!.bytes[at]!;
    if (tasks.length === width) {
      host.write(to.name, viewOf(type, all), (offset * width) / sizeOf(type));
      return;
    }
    host.write(laneName("spare", 0), all);
    this.move(host, name, to, { name: laneName("spare", 0), start: 0, task: 1, element: width }, length, tasks);
  }

  private launch(tasks: readonly number[], steps: readonly (Step & { kind: "launch" })[]): void {
    const { sweep, width, host } = this;
    const [{ args, grid, kernel: index }] = steps as [(typeof steps)[0]];
    const kernel = sweep.kernels[index]!;
    const [plan, passed] = [kernel.plan!.sweep!, passedIn(sweep.problem, args)];
    const given = args.map((argument, at) => {
      const position = passed.indexOf(argument);
      if (argument.kind === "buffer") return this.bufferFor(kernel, position, argument.name, passed);
      if (argument.kind === "local") return local(Uint8Array, argument.bytes * width);
      if (width === 1 || !plan.scalars.includes(position)) return argumentOf(argument.packed);
      return this.scalarsFor(
        scalarsName(kernel.name, position),
        tasks,
        steps.map((step) => step.args[at] as typeof argument),
      );
    });
    if (width === 1) host.launch(kernel.name, given, grid);
    else
      host.launch(
        kernel.name,
        [u64(maskOf(tasks)), ...given],
        launchOf(plan, grid!, width, this.p[GROUP] as number, tasks.length === width),
      );
  }

  private bufferFor(kernel: RewrittenKernel, position: number, name: string, passed: readonly PlainArgument[]): string {
    const { sweep: plan, parameters } = kernel.plan!;
    const [array, own] = [plan!.arrays.find((each) => each.position === position), this.sweep.buffers.get(name)];
    const takes = `${kernel.name} takes ${name} as ${parameters[position] ?? "a symbol"}`;
    if (own && !array)
      throw new InputError(`${takes}, which its sweep annotation does not list, though each task has its own.`);
    if (array && !own) throw new InputError(`${takes}, which differs by task, but no task gives ${name}.`);
    const bytes = array?.element && bytesOfShape(array.element, (formula) => kernel.numberOf(formula, passed, this.p));
    if (bytes && bytes !== own!.elementBytes)
      throw new InputError(
        `${takes}, whose elements have ${bytes} bytes, not ${own!.elementBytes}. Give the two the same name.`,
      );
    return own ? laneName(name, this.side) : name;
  }

  private scalarsFor(
    name: string,
    tasks: readonly number[],
    values: readonly (PlainArgument & { kind: "value" })[],
  ): string {
    const size = values[0]!.packed.bytes.length;
    const all = new Uint8Array(size * this.width);
    for (const [index, task] of tasks.entries()) all.set(values[index]!.packed.bytes, task * size);
    if (this.scalars.get(name) !== all.join()) this.host.write(name, all);
    this.scalars.set(name, all.join());
    return name;
  }
}

/** Where a byte of one task's elements is among those of all `width` tasks. */
function interleavedByte(at: number, task: number, elementBytes: number, width: number): number {
  const within = at % elementBytes;
  return (at - within) * width + task * elementBytes + within;
}

function maskOf(tasks: readonly number[]): bigint {
  return tasks.reduce((mask, task) => mask | (1n << BigInt(task)), 0n);
}

/** A group of (X, Y) becomes (lanes, X, Y). If that is too large, it is made smaller where it may be, or else has fewer lanes. */
function launchOf(
  { ignoresGroups, hasBarriers }: SweepPlan,
  { threads, group }: Grid,
  width: number,
  most: number,
  isFull: boolean,
): Launch {
  const [x = 1, y = 1, z = 1] = threads;
  const within = (side: number, limit: number): number =>
    side % limit === 0 || limit <= 1 ? Math.max(1, limit) : within(side, limit - 1);
  const isFree = ignoresGroups || !group;
  const sideX = isFree ? within(x, Math.min(x, Math.floor(most / width))) : group[0]!;
  const sideY = isFree ? within(y, Math.min(y, MAX_DEPTH, Math.floor(most / width / sideX))) : (group[1] ?? 1);
  if (!isFree && (group[2] ?? 1) > 1)
    throw new InputError("a group of several tasks has no axis left for a group's z.");
  const lanes =
    hasBarriers && !isFull ? 1 : Math.min(width, 2 ** Math.max(0, Math.floor(Math.log2(most / (sideX * sideY)))));
  return { group: [lanes, sideX, sideY], groups: [(x / sideX) * (width / lanes), y / sideY, z] };
}
