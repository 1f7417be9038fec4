import type { Device, DeviceBuffer, LaunchArgument } from "../devices/device.js";
import type { Job } from "../devices/job.js";
import { InputError, within } from "../errors/input-error.js";
import { requireKnownKeys } from "../errors/known-keys.js";
import {
  type BufferArgument,
  type Fields,
  isStruct,
  isWritten,
  type ScalarArgument,
  scalar,
  struct,
} from "../problem/arguments.js";
import { ARRAY_TYPES, bytesOf, elementTypeOf, type TypedArray } from "../problem/elements.js";
import { generate } from "../problem/generators.js";
import { plain } from "../problem/plan.js";
import type { Problem } from "../problem/problem.js";
import { ResidentBuffer } from "./resident.js";

/** A call's arguments in the problem's order, with a gap for each that the configuration or the problem decides. */
export type Given = readonly (LaunchArgument | undefined)[];

interface Slot {
  readonly name: string;
  readonly declared: Problem["args"][string];
  /** What the last call gave. */
  value?: unknown;
  /** The device's copy of a typed array that it cannot work on in place, or its scratch buffer. */
  own?: DeviceBuffer;
  /** The array that `own` stands in for. */
  staged?: Uint8Array | undefined;
}

/** Turns the values of calls into a device's arguments. What is as it was in the last call costs a comparison. */
export class Binder {
  private readonly slots: readonly Slot[];
  private readonly given: (LaunchArgument | undefined)[];
  private staged: readonly Slot[] = [];
  private unsettled: boolean = true;

  constructor(
    private readonly device: Device,
    { args }: Problem,
  ) {
    this.slots = Object.entries(args).map(([name, declared]) => ({ name, declared }));
    this.given = this.slots.map(() => undefined);
  }

  /** Checks the values, and copies typed arrays to the device if need be. */
  bind(values: Readonly<Record<string, unknown>>): Given {
    const { slots, given } = this;
    let known = 0;
    for (let index = 0; index < slots.length; index++) {
      const slot = slots[index]!;
      const value = values?.[slot.name];
      if (value !== undefined) known++;
      if (this.unsettled || value !== slot.value || hasChanged(slot)) this.rebind(index, value);
    }
    for (const _ in values) known--;
    if (known !== 0)
      requireKnownKeys(
        "the call",
        values,
        slots.map(({ name }) => name),
      );
    if (this.unsettled) this.settle();
    for (const { own, staged } of this.staged) own!.write(0, staged!);
    return given;
  }

  /** Copies results back to the typed arrays that were copied. It gives a promise only if the device makes it wait. */
  unbind(): Promise<void> | undefined {
    const pending: Promise<void>[] = [];
    for (const { declared, own, staged } of this.staged) {
      if (!isWritten((declared as BufferArgument).access)) continue;
      const bytes = own!.read(0, staged!.length);
      if (bytes instanceof Promise) pending.push(bytes.then((arrived) => staged!.set(arrived)));
      else staged!.set(bytes);
    }
    return pending.length === 0 ? undefined : Promise.all(pending).then(() => {});
  }

  /** Lets go of the last call's arrays, so that they can be collected. */
  forget(): void {
    for (const slot of this.slots) [slot.value, slot.staged] = [undefined, undefined];
    this.given.fill(undefined);
    [this.staged, this.unsettled] = [[], true];
  }

  release(): void {
    for (const { own } of this.slots) own?.release();
  }

  private rebind(index: number, value: unknown): void {
    const slot = this.slots[index]!;
    const { name, declared } = slot;
    const isBuffer = typeof declared === "object" && declared.kind === "buffer";
    this.unsettled ||= isBuffer;
    this.given[index] = within(name, () => (isBuffer ? this.bufferOf(slot, declared, value) : byValue(slot, value)));
    slot.value = value;
  }

  private bufferOf(slot: Slot, { type, access, data, symbol }: BufferArgument, value: unknown): LaunchArgument {
    const { device } = this;
    const bytes = data.byteLength;
    const over = (buffer: DeviceBuffer): LaunchArgument => ({
      name: slot.name,
      kind: "buffer",
      buffer,
      type,
      bytes,
      symbol,
    });
    const own = (): DeviceBuffer => {
      slot.own ??= device.allocate(bytes);
      return slot.own;
    };
    slot.staged = undefined;
    if (access === "scratch" && value === undefined) return over(own());
    const resident = value instanceof ResidentBuffer ? value : undefined;
    const found = resident?.type ?? elementTypeOf(value);
    const adopted = !found && value ? device.adopt?.(value, bytes, access !== "input") : undefined;
    if (adopted) return over(adopted);
    const { length } = (value ?? {}) as TypedArray;
    if (found !== type || length !== data.length) {
      const what = found ? `${length} of ${found}` : value === undefined ? "nothing" : `a plain ${typeof value}`;
      throw new InputError(`it needs ${data.length} elements of ${type}, and was given ${what}.`);
    }
    if (resident && resident.device !== device) throw new InputError("the buffer belongs to another tuner.");
    if (resident) return over(resident.held());
    if (device.borrow) return over(device.borrow(bytesOf(value as TypedArray)));
    slot.staged = bytesOf(value as TypedArray);
    return { ...over(own()), isCopied: true } as LaunchArgument;
  }

  /** Candidates are checked on separate copies, which would say nothing of what they do to buffers that overlap. */
  private settle(): void {
    const buffers = this.slots.filter(({ value }, index) => value && this.given[index]?.kind === "buffer");
    for (const slot of buffers.filter(({ declared }) => (declared as BufferArgument).access !== "input")) {
      const other = buffers.find((each) => each !== slot && overlap(each.value, slot.value));
      if (other) throw new InputError(`${slot.name} and ${other.name} overlap. To work in place, declare one inout.`);
    }
    this.staged = this.slots.filter(({ staged }) => staged);
    this.unsettled = false;
  }
}

/** A job's arguments, with those of a call in their places. */
export function merged({ args, arrange }: Job, given: Given): LaunchArgument[] {
  const all = args.map((argument, index) => given[index] ?? (argument as LaunchArgument));
  return arrange?.(all) ?? all;
}

/** The same object may no longer be the same argument: a struct's members, a released buffer, a detached array. */
function hasChanged({ value, declared }: Slot): boolean {
  if (typeof value !== "object" || value === null) return false;
  if (value instanceof ResidentBuffer) return value.memory === undefined;
  const { kind, data } = declared as BufferArgument;
  return kind !== "buffer" || ((value as TypedArray).length ?? data.length) !== data.length;
}

function byValue({ name, declared }: Slot, value: unknown): LaunchArgument | undefined {
  if (value === undefined) return undefined;
  if (typeof declared === "function" || declared.kind === "local" || declared.kind === "buffer") {
    throw new InputError("the configuration decides it, so a call cannot give it.");
  }
  return plain(name, filled(declared, value) as ScalarArgument, {}) as LaunchArgument;
}

/** A scalar, struct or member array like the declared one, with another value. */
export function filled(declared: Fields[string], value: unknown): Fields[string] {
  if (value === undefined) return declared;
  if (isStruct(declared)) {
    requireKnownKeys("the struct", value, Object.keys(declared.fields));
    const fields = Object.entries(declared.fields).map(([name, field]) => [
      name,
      filled(field, Reflect.get(value!, name)),
    ]);
    return struct(Object.fromEntries(fields));
  }
  if ("kind" in declared) return scalar(declared.type, value as number);
  const array = value as ArrayLike<number>;
  if (array?.length !== declared.length) throw new InputError(`a member array needs ${declared.length} elements.`);
  return generate(ARRAY_TYPES[elementTypeOf(declared)!], array.length, (index) => array[index]!);
}

function overlap(a: unknown, b: unknown): boolean {
  if (!elementTypeOf(a) || !elementTypeOf(b)) return a === b;
  const [x, y] = [a, b] as [TypedArray, TypedArray];
  return (
    x.buffer === y.buffer && x.byteOffset < y.byteOffset + y.byteLength && y.byteOffset < x.byteOffset + x.byteLength
  );
}
