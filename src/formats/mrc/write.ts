import { endianness } from "node:os";
import { InputError } from "../../errors/input-error.js";
import { pathOf } from "../../files/read.js";
import { Draft, writeWhole } from "../../files/write.js";
import { AT, HEADER_BYTES } from "./header.js";
import type { Mrc } from "./read.js";

const FLOAT32_MODE = 2;
const VERSION = 20_140;
const LABEL = "kernelsmith";

/**
 * Writes float32 in MRC2014, whole or not at all. It is a stack if its name ends in .mrcs, as for RELION.
 *
 * @example
 * writeMrc("map.mrc", { data, shape: [96, 96, 96], pixelSize: 1.5 });
 */
export function writeMrc(file: string | URL, { data, shape, pixelSize }: Mrc): void {
  const path = pathOf(file);
  requireShape(shape, [3]);
  const tally = new Tally(shape[1] * shape[2]).add(data);
  if (tally.sections !== shape[0])
    throw new InputError(`${data.length} values do not have the shape ${shape.join(" x ")}.`);
  writeWhole(path, [headerOf(path, shape, pixelSize, tally), bytesOf(data)]);
}

/** Writes a stack that may exceed memory. Each of `batches` holds any number of images, whose sides end `shape`. */
export async function writeMrcStack(
  file: string | URL,
  { shape, pixelSize }: { readonly shape: readonly number[]; readonly pixelSize?: number | undefined },
  batches: Iterable<Float32Array> | AsyncIterable<Float32Array>,
): Promise<void> {
  const path = pathOf(file);
  if (path.endsWith(".gz")) throw new InputError(`cannot write ${path}: a stack is not gzipped.`);
  requireShape(shape, [2, 3]);
  const [rows, columns] = shape.slice(-2) as [number, number];
  const [draft, tally] = [new Draft(path), new Tally(rows * columns)];
  try {
    draft.append(new Uint8Array(HEADER_BYTES));
    for await (const batch of batches) {
      tally.add(batch);
      draft.append(bytesOf(batch));
    }
    if (tally.sections === 0) throw new InputError(`cannot write ${path}: a stack needs at least one image.`);
    draft.restart(headerOf(".mrcs", [tally.sections, rows, columns], pixelSize, tally));
    draft.finish();
  } finally {
    draft.discard();
  }
}

function requireShape(shape: readonly number[], lengths: readonly number[]): void {
  if (lengths.includes(shape?.length) && shape.every((side) => Number.isInteger(side) && side > 0)) return;
  throw new InputError(`the shape must be ${lengths.join(" or ")} whole numbers, with x last, not ${shape}.`);
}

/** The statistics in a header. */
class Tally {
  sections: number = 0;
  minimum: number = Infinity;
  maximum: number = -Infinity;
  /** Sums are taken about the first value, so that a large mean does not swamp the deviation. */
  private base: number | undefined;
  private sum: number = 0;
  private squares: number = 0;

  constructor(private readonly area: number) {}

  add(values: Float32Array): this {
    if (!(values instanceof Float32Array) || values.length % this.area !== 0)
      throw new InputError(`the data must be a Float32Array of whole sections, each of ${this.area} values.`);
    this.base ??= values[0];
    let { minimum, maximum, sum, squares, base = 0 } = this;
    for (let index = 0; index < values.length; index++) {
      const value = values[index]!;
      if (value < minimum) minimum = value;
      if (value > maximum) maximum = value;
      sum += value - base;
      squares += (value - base) * (value - base);
    }
    return Object.assign(this, { minimum, maximum, sum, squares, sections: this.sections + values.length / this.area });
  }

  /** The minimum, maximum, mean and deviation, or the standard's marks for "not determined". */
  get statistics(): [number, number, number, number] {
    const count = this.sections * this.area;
    const offset = this.sum / count;
    if (!Number.isFinite(offset)) return [0, -1, -2, -1];
    return [
      this.minimum,
      this.maximum,
      this.base! + offset,
      Math.sqrt(Math.max(0, this.squares / count - offset ** 2)),
    ];
  }
}

function headerOf(path: string, shape: Mrc["shape"], pixelSize: number = 1, { statistics }: Tally): Uint8Array {
  const bytes = Buffer.alloc(HEADER_BYTES);
  const [words, floats] = [Int32Array, Float32Array].map((Type) => new Type(bytes.buffer, bytes.byteOffset, 256));
  const isVolume = shape[0] > 1 && !/\.mrcs(\.gz)?$/i.test(path);
  const samples = [shape[2], shape[1], isVolume ? shape[0] : 1];
  words!.set([...shape.toReversed(), FLOAT32_MODE], AT.extents / 4);
  words!.set(samples, AT.samples / 4);
  floats!.set([...samples.map((count) => count * pixelSize), 90, 90, 90], AT.cell / 4);
  words!.set([1, 2, 3], AT.axes / 4);
  floats!.set(statistics.slice(0, 3), AT.minimum / 4);
  floats![AT.deviation / 4] = statistics[3];
  words![AT.spaceGroup / 4] = isVolume ? 1 : 0;
  words![AT.version / 4] = VERSION;
  words![AT.labelCount / 4] = 1;
  bytes.write("MAP ", AT.signature);
  bytes.set(endianness() === "LE" ? [0x44, 0x44] : [0x11, 0x11], AT.machineStamp);
  bytes.write(LABEL.padEnd(80), AT.labels);
  return bytes;
}

function bytesOf({ buffer, byteOffset, byteLength }: Float32Array): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}
