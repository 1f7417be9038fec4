import { InputError, type Resident, type Tuner } from "../../index.js";
import { allocate } from "../../ops.js";

/**
 * - `images`: real, of one to three dimensions.
 * - `spectra`: of real images of this shape, as a real FFT gives them: half the last axis, and zero frequency first.
 * - `sums`: frequencies about a centre, each as real part, imaginary part, weight and a zero.
 * - `records`: rows of numbers.
 */
export type Kind = "images" | "spectra" | "sums" | "records";

/** What data means: `count` things of one kind and shape, each row-major. */
export interface Logical {
  readonly kind: Kind;
  readonly count: number;
  readonly shape: readonly number[];
}

/** Where data is. */
export interface Physical {
  readonly type: "float32";
  readonly bytes: number;
  /** The devices that hold a part of a sum, which has yet to be added to the host's array. */
  readonly partsOn: readonly string[];
}

/** What payloads over the same array share. */
export interface Memory {
  readonly array: Float32Array;
  readonly parts: Map<Tuner, Resident<Float32Array>>;
  /** Each ends with the last task that has used the array in that way. */
  readonly tasks: Record<"read" | "write" | "add", Promise<unknown> | undefined>;
}

const FLOATS_OF: Readonly<Record<Kind, number>> = { images: 1, spectra: 2, sums: 4, records: 1 };

/** The floats that such data takes. */
export function lengthOf({ kind, count, shape }: Logical): number {
  if (!Object.hasOwn(FLOATS_OF, kind) || ![count, ...shape].every((each) => Number.isInteger(each) && each > 0))
    throw new InputError(`data cannot be ${describeData({ kind, count, shape })}.`);
  const stored = kind === "spectra" ? shape.with(-1, (shape.at(-1)! >> 1) + 1) : shape;
  return stored.reduce((product, side) => product * side, count * FLOATS_OF[kind]);
}

export function describeData({ kind, count, shape }: Logical): string {
  return `${count} ${kind} of ${shape.join(" x ")}`;
}

/** Data with its description. */
export class Payload {
  private constructor(
    readonly logical: Logical,
    readonly memory: Memory,
  ) {
    if (lengthOf(logical) > memory.array.length)
      throw new InputError(`${describeData(logical)} do not fit in ${memory.array.length} floats.`);
  }

  /**
   * Zeros, or an array that is not copied.
   *
   * @example
   * const images = Payload.of({ kind: "images", count: 64, shape: [96, 96] });
   */
  static of(logical: Logical, array: Float32Array = allocate(Float32Array, lengthOf(logical))): Payload {
    if (!(array instanceof Float32Array)) throw new InputError("a payload holds a Float32Array.");
    const tasks = { read: undefined, write: undefined, add: undefined };
    return new Payload(logical, { array, parts: new Map(), tasks });
  }

  get physical(): Physical {
    const partsOn = [...this.memory.parts.keys()].map(({ device }) => device.id);
    return { type: "float32", bytes: this.data.byteLength, partsOn };
  }

  /** On the host. While tasks may be using it, go through the pipeline's `read` and `write`. */
  get data(): Float32Array {
    return this.memory.array.subarray(0, lengthOf(this.logical));
  }

  /** The same memory, or its first part, with another meaning. */
  as(changes: Partial<Logical>): Payload {
    return new Payload({ ...this.logical, ...changes }, this.memory);
  }
}
