import { volumeOf } from "../block.js";
import { type Axis, inDstOrder, type Permutation, type Schema } from "../permutation.js";

/** An axis with its extent in a slice, and its stride in shared memory. All strides are in elements. */
export interface SlicedAxis extends Axis {
  readonly block: number;
  stage: number;
}

/** The part of a tensor that a group moves at a time: read as rows of the source, and written as rows of the destination. */
export interface Slice {
  readonly schema: Schema;
  readonly elementBytes: number;
  /** The source's fastest first. */
  readonly axes: readonly SlicedAxis[];
  /** The axes along a row, and those that lead from one row to the next, on each side. */
  readonly read: readonly SlicedAxis[];
  readonly readRows: readonly SlicedAxis[];
  readonly written: readonly SlicedAxis[];
  readonly writtenRows: readonly SlicedAxis[];
  /** The elements from one row to the next in shared memory. */
  readonly pitch: number;
}

export const WARP: number = 32;
/** The entries in each of the kernels' tables. */
export const TABLE: number = 256;

export function countOf({ axes }: Slice): number {
  return axes.reduce((product, { extent, block }) => product * Math.ceil(extent / block), 1);
}

export function stageOf({ schema, pitch, readRows }: Slice): number {
  return schema === "matching-large" ? 0 : pitch * volumeOf(readRows);
}

/** The same permutation in the widest elements that suit it, of up to `most` bytes, with strides in those. */
export function inElements({ axes, elementBytes, bytes }: Permutation, most: number): Permutation {
  const [first, ...others] = axes;
  const isShared = first!.src === first!.dst;
  const runBytes = isShared ? first!.extent * elementBytes : elementBytes;
  const size = [16, 8, 4, 2, 1].find((each) => each <= most && runBytes % each === 0)!;
  const all = [{ extent: runBytes / size, src: size, dst: size }, ...(isShared ? others : axes)];
  const kept = all.filter(({ extent }) => extent > 1 || all.length === 1);
  return {
    elementBytes: size,
    bytes,
    axes: kept.map(({ extent, src, dst }) => ({ extent, src: src / size, dst: dst / size })),
  };
}

/** Rows have about `readLength` and `writeLength` elements. Gives nothing if the tables would be too long. */
export function sliceOf(permutation: Permutation, readLength: number, writeLength: number): Slice | undefined {
  const { elementBytes, axes: plain } = permutation;
  const isLong = plain[0]!.dst === 1 && (plain[0]!.extent >= WARP || plain.length === 1);
  const wanted = isLong ? { src: 1, dst: readLength * writeLength } : { src: readLength, dst: writeLength };
  const axes = plain.map((axis): SlicedAxis => {
    const block = Math.max(blockOf(axis, wanted.src / axis.src), blockOf(axis, wanted.dst / axis.dst));
    return { ...axis, block, stage: 0 };
  });
  const [read, written] = isLong
    ? [[axes[0]!], [axes[0]!]]
    : [rowOf(axes, "src", readLength), rowOf(inDstOrder(axes), "dst", writeLength)];
  const readRows = inDstOrder(axes).filter((axis) => axis.block > 1 && !read.includes(axis));
  const writtenRows = isLong ? readRows : axes.filter((axis) => axis.block > 1 && !written.includes(axis));
  const schema = isLong ? "matching-large" : schemaOf(read, written, axes);
  // Threads that write side by side then read from different banks.
  const skew = schema === "matching-small" ? axes[0]!.extent : 1;
  const pitch = volumeOf(read) + (skew === 1 ? 1 - (volumeOf(read) % 2) : (skew - volumeOf(read)) & (WARP - 1));
  for (const axis of read) axis.stage = axis.src;
  for (const [index, axis] of readRows.entries()) axis.stage = pitch * volumeOf(readRows.slice(0, index));
  const tables = isLong ? [readRows] : [readRows, writtenRows, written];
  const slice = { schema, elementBytes, axes, read, readRows, written, writtenRows, pitch } as const;
  return tables.every((table) => volumeOf(table) <= TABLE) ? slice : undefined;
}

/** The last slice along an axis moves back to fit, so a few blocks are made even to keep their overlap small. */
function blockOf({ extent }: Axis, wanted: number): number {
  const block = Math.ceil(wanted);
  const count = Math.ceil(extent / block);
  return count >= 8 ? block : Math.ceil(extent / count);
}

/** The leading axes of an order that are contiguous in a slice, as far as is needed for `length`. */
function rowOf(axes: readonly SlicedAxis[], side: "src" | "dst", length: number): SlicedAxis[] {
  const row = axes.filter((axis, index) => axis[side] < length && axis[side] === volumeOf(axes.slice(0, index)));
  return row.filter(({ block }, index) => block > 1 || index === 0);
}

function schemaOf(read: readonly SlicedAxis[], written: readonly SlicedAxis[], axes: readonly SlicedAxis[]): Schema {
  const shared = read.filter((axis) => written.includes(axis));
  const isCovered = axes.every((axis) => axis.block === 1 || read.includes(axis) || written.includes(axis));
  if (!isCovered) return "orthogonal-arbitrary";
  if (shared.length === 0) return "orthogonal-distinct";
  return shared.length === 1 && read[0] === written[0] ? "matching-small" : "orthogonal-arbitrary";
}
