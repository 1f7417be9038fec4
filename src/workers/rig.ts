import { type Device, type DeviceBuffer, Failure, type Kernel, type LaunchArgument } from "../devices/device.js";
import { digestOfBytes } from "../files/digest.js";
import { mismatch } from "../problem/comparison.js";
import { sizeOf, viewOf } from "../problem/elements.js";
import type { Measurements } from "../problem/result.js";
import type { BufferPlan, Job } from "./protocol.js";

/** Follows every buffer. A kernel that changes it has written out of bounds. */
const GUARD: Uint8Array = Uint8Array.from({ length: 4096 }, (_, index) => 0x80 | (index * 37));

/** A process keeps this many kernels. It is more than a round of candidates or a final can need. */
export const MAX_KERNELS: number = 64;

/** A launch this short still feels the cold caches that another kernel left. */
const SHORT_MS = 1;

interface HeldBuffer {
  readonly plan: BufferPlan;
  readonly memory: DeviceBuffer;
  readonly initial: Uint8Array;
  readonly expected: Uint8Array | undefined;
}

/** A device with a problem's buffers on it. Every launch starts from the same data, whatever ran before. */
export class Rig {
  private readonly buffers = new Map<string, HeldBuffer>();
  private readonly kernels = new Map<string, Kernel>();
  /** Jobs that were seen to leave their inputs alone. Restoring inputs after those would only disturb the caches. */
  private readonly respectful = new Set<string>();
  private lastLaunched: string | undefined;

  constructor(readonly device: Device) {}

  add(plan: BufferPlan, initial: Uint8Array, expected: Uint8Array | undefined): void {
    const memory = this.device.allocate(plan.bytes + GUARD.length);
    memory.write(plan.bytes, GUARD);
    this.buffers.set(plan.name, { plan, memory, initial, expected });
  }

  async compile({ programKey, program }: Job): Promise<Kernel> {
    const { kernels } = this;
    const kernel = kernels.get(programKey) ?? (await this.device.compile(program));
    kernels.delete(programKey);
    kernels.set(programKey, kernel);
    if (kernels.size > MAX_KERNELS) {
      const [oldestKey, oldest] = kernels.entries().next().value!;
      kernels.delete(oldestKey);
      oldest.release();
    }
    return kernel;
  }

  /** Launches once, throws if the outputs are wrong, and leaves the kernel warm. */
  async check(job: Job): Promise<number> {
    const started = performance.now();
    // An earlier job may have been respectful only the first time, and a verdict must not rest on that.
    this.lastLaunched = undefined;
    let timeMs = await this.launch(job);
    this.respectful.delete(job.key);
    this.requireRightOutputs();
    const inputs = [...this.buffers.values()].filter(({ plan }) => plan.access === "input");
    if (inputs.every(({ plan, initial }) => Buffer.compare(this.contents(plan.name), initial) === 0))
      this.respectful.add(job.key);
    while (performance.now() - started < this.device.info.warmUpMs) timeMs = await this.launch(job);
    return timeMs;
  }

  async time(job: Job, count: number): Promise<number[]> {
    const samples: number[] = [];
    const cold = this.lastLaunched !== job.key;
    while (samples.length < count) samples.push(await this.launch(job));
    if (cold && samples[0]! < SHORT_MS) samples[0] = await this.launch(job);
    this.requireGuards();
    return samples;
  }

  async profile(job: Job): Promise<Measurements | null> {
    const kernel = await this.compile(job);
    return (await kernel.profile?.(() => this.freshArguments(job), job.grid)) ?? null;
  }

  contents(name: string): Uint8Array {
    const { plan, memory } = this.buffers.get(name)!;
    return memory.read(0, plan.bytes);
  }

  isIntact(): boolean {
    return [...this.buffers.values()].every(
      ({ plan, initial, expected }) =>
        digestOfBytes(initial) === plan.initial.digest &&
        (expected && digestOfBytes(expected)) === plan.expected?.digest,
    );
  }

  private async launch(job: Job): Promise<number> {
    const kernel = await this.compile(job);
    return kernel.launch(this.freshArguments(job), job.grid);
  }

  /** Puts the buffers back as they began. */
  private freshArguments(job: Job): LaunchArgument[] {
    const inputsIntact = this.respectful.has(this.lastLaunched ?? "");
    for (const { plan, memory, initial } of this.buffers.values()) {
      if (plan.access === "input" && inputsIntact) continue;
      for (let offset = 0; offset < plan.bytes; offset += initial.length) {
        memory.write(offset, initial.subarray(0, Math.min(initial.length, plan.bytes - offset)));
      }
    }
    this.lastLaunched = job.key;
    return job.args.map((argument): LaunchArgument => {
      if (argument.kind !== "buffer") return argument;
      const { plan, memory } = this.buffers.get(argument.name)!;
      return { ...argument, buffer: memory, type: plan.type, bytes: plan.bytes };
    });
  }

  private requireGuards(): void {
    for (const { plan, memory } of this.buffers.values()) {
      const guard = memory.read(plan.bytes, GUARD.length);
      if (Buffer.compare(guard, GUARD) === 0) continue;
      const length = plan.bytes / sizeOf(plan.type);
      const index = length + Math.floor(guard.findIndex((byte, at) => byte !== GUARD[at]) / sizeOf(plan.type));
      throw new Failure("wrong-result", `it writes ${plan.name}[${index}], past the end of ${length} elements.`, true);
    }
  }

  private requireRightOutputs(): void {
    this.requireGuards();
    for (const { plan, memory, expected } of this.buffers.values()) {
      if (!expected) continue;
      const actual = memory.read(0, expected.length);
      // A reference has no NaN unless that is allowed, so equal bytes pass any check.
      if (Buffer.compare(actual, expected) === 0) continue;
      const { name, type } = plan;
      const wrong = mismatch(name, viewOf(type, actual), viewOf(type, expected), plan.expected!.comparison);
      if (wrong) throw new Failure("wrong-result", wrong);
    }
  }
}
