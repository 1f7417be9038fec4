import { Failure } from "../devices/device.js";
import { Rig, type Specimen } from "../devices/rig.js";
import { InputError } from "../errors/input-error.js";
import { isWritten } from "../problem/arguments.js";
import type { Checks } from "../problem/check.js";
import { equalBytes } from "../problem/comparison.js";
import { bytesOf, type TypedArray, viewOf } from "../problem/elements.js";
import { callReference, expectationsOf, isReferenceKernel, problemOfReference } from "../problem/expectation.js";
import { buffersOf, type Problem } from "../problem/problem.js";
import { type Given, merged } from "./binder.js";
import { requireUnmoved, soil } from "./leftovers.js";
import type { Vetter } from "./platform.js";
import { release, type Variant, Workshop } from "./workshop.js";

/** An application's data may hold NaN, and then so do the right results. */
export function checksOf({ check }: Problem): Checks {
  return { equalNaN: true, ...check };
}

/** Checks and times variants on a copy of one call's data, so that they can harm nothing of the application's. */
export class Examiner {
  /** Whether the right results are just what the buffers began with, so that a kernel that does nothing would pass. */
  isVacuous: boolean = false;
  /** The key of the variant that the right results came from, if any. */
  private model: string | undefined;
  private readonly rig: Rig;
  private readonly vetter: Vetter | undefined;
  private values: Given = [];

  private constructor(
    private readonly workshop: Workshop,
    vetMs: number | undefined,
  ) {
    this.rig = new Rig(workshop.platform.device);
    this.vetter = vetMs === undefined ? undefined : workshop.platform.vetter!(vetMs);
  }

  /** The right results come from `trusted` if there is one, else from the reference, else from the defaults. */
  static async open(workshop: Workshop, given: Given, vetMs: number | undefined, trusted?: Variant): Promise<Examiner> {
    const examiner = new Examiner(workshop, vetMs);
    try {
      const { reference } = workshop.problem;
      // Expected buffers are the answer for the problem's own data only.
      const ownData = !trusted && typeof reference === "object" && !isReferenceKernel(reference);
      await examiner.copy(ownData ? [] : given);
      examiner.expect(trusted ? await examiner.outputsOf(trusted, true) : await examiner.answer());
      return examiner;
    } catch (error) {
      await examiner.close();
      throw error;
    }
  }

  /** Throws a `Failure` unless the variant is right. */
  async admit(variant: Variant): Promise<void> {
    if (variant.job.key === this.model) return;
    await this.meet(variant);
    await this.examine(variant);
    if (!this.workshop.isDefault(variant)) await requireUnmoved(this.rig, this.onValues(variant));
  }

  /** Prepares for challengers, which must then be right whatever an earlier call has left in the buffers. */
  soil(champion: Variant): Promise<void> {
    return soil(this.rig, this.onValues(champion));
  }

  /** A variant's first launch, which gives a rough time and may show it to be broken, but not that it is right. */
  async meet(variant: Variant): Promise<number> {
    const executable = this.onValues(variant);
    await this.vetter?.vet(executable.job, this.rig.specimens);
    // Some drivers generate code at the first launch, and the application need not wait for that.
    return this.rig.glance(executable, { aside: true });
  }

  /** Throws a `Failure` unless a variant that it has met is right. Gives the time of that launch. */
  async examine(variant: Variant): Promise<number> {
    const { rig } = this;
    const executable = this.onValues(variant);
    const timeMs = await rig.check(executable);
    if (rig.respects(executable)) return timeMs;
    throw new Failure(
      "wrong-result",
      `it changes the input ${await rig.changedInput()}. If it may, declare that inout.`,
    );
  }

  async time(variant: Variant): Promise<number> {
    return (await this.rig.time(this.onValues(variant), 1))[0]!;
  }

  async close(): Promise<void> {
    this.rig.release();
    await this.vetter?.close();
  }

  private onValues(variant: Variant): Variant {
    return { ...variant, job: { ...variant.job, args: merged(variant.job, this.values) } };
  }

  private async copy(given: Given): Promise<void> {
    // Only the memory is the rig's own. Whether a buffer is copied at every call bears on what a layout costs.
    this.values = given.map((argument) =>
      argument?.kind === "buffer" ? { ...argument, buffer: undefined as never } : argument,
    );
    for (const [name, { type, access, data }] of buffersOf(this.workshop.problem)) {
      const argument = given.find((each) => each?.name === name);
      // An output may still hold the last call's right results, with which a kernel that writes nothing would pass.
      const read = argument?.kind === "buffer" && (access === "input" || access === "inout");
      const initial = read ? (await argument.buffer.read(0, argument.bytes)).slice() : bytesOf(data);
      this.rig.hold({ name, type, access, bytes: data.byteLength, initial });
    }
  }

  private async answer(): Promise<unknown> {
    const { problem, platform, space } = this.workshop;
    const { reference, defaults } = problem;
    const first = defaults ?? space.configuration(space.points().next().value!);
    if (typeof reference === "function") {
      const args = merged(this.workshop.jobOf(first), this.values);
      return callReference(reference, args, (name) => this.specimen(name).initial);
    }
    if (reference && !isReferenceKernel(reference)) return reference;
    const maker = reference
      ? await Workshop.open(platform, problemOfReference(problem, reference, first))
      : this.workshop;
    let variant: Variant | undefined;
    try {
      variant = await maker.build(maker.problem.defaults!);
      return await this.outputsOf(variant, !reference);
    } catch (error) {
      if (!(error instanceof Failure) || error.lost) throw error;
      const which = reference ? "the reference kernel" : "the defaults, which stand in for a reference,";
      throw new InputError(`${which} failed (${error.status}): ${error.message}`);
    } finally {
      if (variant) release(variant);
    }
  }

  private async outputsOf(variant: Variant, isOwn: boolean): Promise<Record<string, TypedArray> | undefined> {
    const executable = this.onValues(variant);
    await this.rig.check(executable);
    if (isOwn && this.rig.respects(executable)) this.model = variant.job.key;
    const outputs: [string, TypedArray][] = [];
    for (const { name, type } of this.rig.specimens.filter(({ access }) => isWritten(access))) {
      outputs.push([name, viewOf(type, (await this.rig.contents(name)).slice())]);
    }
    return outputs.length > 0 ? Object.fromEntries(outputs) : undefined;
  }

  private expect(outputs: unknown): void {
    const { problem } = this.workshop;
    if (outputs === undefined && !this.rig.specimens.some(({ access }) => isWritten(access))) return;
    this.isVacuous = true;
    for (const { name, expected, comparison } of expectationsOf(problem, outputs, checksOf(problem))) {
      const [specimen, bytes] = [this.specimen(name), bytesOf(expected)];
      this.isVacuous &&= equalBytes(bytes, specimen.initial.subarray(0, bytes.length));
      this.rig.hold({ ...specimen, expected: { bytes, comparison } });
    }
  }

  private specimen(name: string): Specimen {
    return this.rig.specimens.find((each) => each.name === name)!;
  }
}
