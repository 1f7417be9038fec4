import type { Access } from "../problem/arguments.js";
import { type Comparison, equalBytes, mismatchOfBytes } from "../problem/comparison.js";
import { type ElementType, sizeOf, viewOf } from "../problem/elements.js";
import type { PlainBuffer } from "../problem/plain-argument.js";
import { bytesFor } from "../problem/plan.js";
import type { Precision } from "../problem/precision.js";
import type { Measurements } from "../problem/result.js";
import { type Device, type DeviceBuffer, Failure, type LaunchArgument, type Manner } from "./device.js";
import { type Executable, execute } from "./job.js";

/** Follows every buffer. A kernel that changes it has written out of bounds. */
const GUARD: Uint8Array = Uint8Array.from({ length: 4096 }, (_, index) => 0x80 | (index * 37));

/** A launch this short still feels the cold caches that another kernel left. */
const SHORT_MS = 1;
/** On a device with a coarse clock, launches are batched to last this many of its ticks. */
export const TICKS_WANTED: number = 30;
const MAX_REPEATS = 1024;

/** A buffer, and what it holds before and after a launch. */
export interface Specimen {
  readonly name: string;
  readonly type: ElementType;
  readonly access: Access;
  readonly bytes: number;
  /** Repeated to fill the buffer. */
  readonly initial: Uint8Array;
  readonly expected?: { readonly bytes: Uint8Array; readonly comparison: Comparison } | undefined;
}

/** A part of what a buffer holds at first. */
export function initialPart({ initial }: Specimen, offset: number, bytes: number): Uint8Array {
  if (offset + bytes <= initial.length) return initial.subarray(offset, offset + bytes);
  return new Uint8Array(bytes).map((_, index) => initial[(offset + index) % initial.length]!);
}

/** A device with a problem's buffers on it. Every launch starts from the same data, whatever ran before. */
export class Rig {
  private readonly buffers = new Map<string, Specimen & { readonly memory: DeviceBuffer }>();
  /** Jobs that were seen to leave their inputs alone. Restoring inputs after those would only disturb the caches. */
  private readonly respectful = new Set<string>();
  private readonly repeats = new Map<string, number>();
  /** Of buffers whose precision is tuned: as they were given, and in each format that has been used. */
  private readonly formats = new Map<string, Map<Precision, Specimen>>();
  private lastLaunched: string | undefined;

  constructor(readonly device: Device) {}

  /** As they were given. */
  get specimens(): Specimen[] {
    return [...this.buffers.values()].map((each) => this.formats.get(each.name)?.get("float64") ?? each);
  }

  /** In the format of the last launch. */
  specimen(name: string): Specimen {
    return this.buffers.get(name)!;
  }

  /** Adds a buffer, or changes what is expected of it. */
  hold(specimen: Specimen): void {
    const memory = this.buffers.get(specimen.name)?.memory ?? this.device.allocate(specimen.bytes + GUARD.length);
    this.buffers.set(specimen.name, { ...specimen, memory });
    memory.write(specimen.bytes, GUARD);
  }

  /** Launches once, throws if the outputs are wrong, and leaves the kernel warm. */
  async check(executable: Executable, manner?: Manner): Promise<number> {
    const started = performance.now();
    const { key } = executable.job;
    const restoring = !this.inputsSeemIntact;
    // The launch must look at what is respectful before this job is struck off.
    const launching = this.launch(executable, manner);
    this.respectful.delete(key);
    let timeMs = await launching;
    const changed = await this.changedInput();
    // An earlier job may have been respectful only the first time, and a verdict must not rest on that.
    if (changed && !restoring) return this.check(executable, manner);
    await this.requireRightOutputs();
    if (!changed) this.respectful.add(key);
    while (performance.now() - started < this.device.info.warmUpMs) timeMs = await this.launch(executable);
    return timeMs;
  }

  /** Launches once and compares nothing. If the job spoils an input, the next `check` finds out and starts again. */
  async glance(executable: Executable, manner?: Manner): Promise<number> {
    const timeMs = await this.launch(executable, manner);
    await this.requireGuards();
    this.respectful.add(executable.job.key);
    return timeMs;
  }

  /** Whether the job left its inputs as they were, at its last `check`. */
  respects({ job }: Executable): boolean {
    return this.respectful.has(job.key);
  }

  async time(executable: Executable, count: number): Promise<number[]> {
    const samples: number[] = [];
    const cold = this.lastLaunched !== executable.job.key;
    while (samples.length < count) samples.push(await this.resolvedLaunch(executable));
    if (cold && samples[0]! < SHORT_MS) samples[0] = await this.resolvedLaunch(executable);
    await this.requireGuards();
    return samples;
  }

  async profile(executable: Executable): Promise<Measurements | undefined> {
    const { job, kernels } = executable;
    return kernels[0]!.profile?.(() => this.freshArguments(executable), job.grid);
  }

  async contents(name: string, length?: number): Promise<Uint8Array> {
    const { bytes, memory } = this.buffers.get(name)!;
    return memory.read(0, length ?? bytes);
  }

  /** Puts the buffers back as they began. */
  freshArguments({ job }: Executable): LaunchArgument[] {
    for (const argument of job.args)
      if (argument.kind === "buffer" && argument.precision) this.reformat(argument, argument.precision);
    const inputsIntact = this.inputsSeemIntact;
    for (const { access, bytes, memory, initial } of this.buffers.values()) {
      if (access === "input" && inputsIntact) continue;
      for (let offset = 0; offset < bytes; offset += initial.length) {
        memory.write(offset, initial.subarray(0, Math.min(initial.length, bytes - offset)));
      }
    }
    this.lastLaunched = job.key;
    return job.args.map((each) =>
      each.kind === "buffer" ? { ...each, buffer: this.buffers.get(each.name)!.memory } : each,
    );
  }

  async requireGuards(): Promise<void> {
    for (const { name, type, bytes, memory } of this.buffers.values()) {
      const guard = await memory.read(bytes, GUARD.length);
      if (equalBytes(guard, GUARD)) continue;
      const length = bytes / sizeOf(type);
      const index = length + Math.floor(guard.findIndex((byte, at) => byte !== GUARD[at]) / sizeOf(type));
      for (const each of this.buffers.values()) each.memory.write(each.bytes, GUARD);
      throw new Failure("wrong-result", `it writes ${name}[${index}], past the end of ${length} elements.`, true);
    }
  }

  async requireRightOutputs(): Promise<void> {
    await this.requireGuards();
    for (const { name, type, memory, expected } of this.buffers.values()) {
      if (!expected) continue;
      const actual = await memory.read(0, expected.bytes.length);
      const wrong = mismatchOfBytes(name, type, actual, expected.bytes, expected.comparison);
      if (wrong) throw new Failure("wrong-result", wrong);
    }
  }

  async changedInput(): Promise<string | undefined> {
    for (const { name, access, initial } of this.buffers.values()) {
      if (access === "input" && !equalBytes(await this.contents(name), initial)) return name;
    }
    return undefined;
  }

  release(): void {
    for (const { memory } of this.buffers.values()) memory.release();
    this.buffers.clear();
    this.formats.clear();
  }

  /** A narrower format takes the start of the same memory. */
  private reformat({ name, type, bytes }: PlainBuffer, precision: Precision): void {
    const held = this.specimen(name);
    if (!this.formats.has(name)) this.formats.set(name, new Map([["float64", held]]));
    const formats = this.formats.get(name)!;
    const exact = formats.get("float64")!;
    if (!formats.has(precision)) {
      formats.set(precision, {
        ...exact,
        type,
        bytes,
        initial: bytesFor({ precision }, viewOf("float64", exact.initial)),
      });
    }
    if (held.initial === formats.get(precision)!.initial) return;
    this.hold(formats.get(precision)!);
    this.lastLaunched = undefined;
  }

  private get inputsSeemIntact(): boolean {
    return this.respectful.has(this.lastLaunched ?? "");
  }

  private async launch(executable: Executable, manner?: Manner): Promise<number> {
    return execute(this.device, executable, this.freshArguments(executable), manner);
  }

  /** The time of one launch, out of as many in a row as the device's clock needs. */
  private async resolvedLaunch(executable: Executable): Promise<number> {
    const { key, conduct } = executable.job;
    const wantedMs = conduct ? 0 : TICKS_WANTED * (this.device.info.resolutionMs ?? 0);
    for (let repeats = this.repeats.get(key) ?? 1; ; repeats *= 4) {
      const ms = await this.launch(executable, { repeats });
      if (wantedMs > 0) this.repeats.set(key, repeats);
      if (ms >= wantedMs || repeats >= MAX_REPEATS) return ms / repeats;
    }
  }
}
