import { volumeOf } from "../block.js";
import type { Features, Weights } from "../regression.js";
import { countOf, type Slice, type SlicedAxis, WARP } from "./slice.js";

/** For a GPU that moves some 300 GB/s. They have never been compared with one. */
export const GPU_GUESSES: Weights = {
  call: 10_000,
  groups: 1,
  threadSlices: 0.002,
  entries: 0.01,
  slots: 0.002,
  stagedSlots: 0.001,
  indirectSlots: 0.001,
  readRows: 0.05,
  writtenRows: 0.05,
  transactions: 0.4,
  serialSteps: 30,
};

/** Near a fit to PoCL on two cores. */
export const CPU_GUESSES: Weights = {
  call: 30_000,
  groups: 30,
  threadSlices: 5,
  entries: 3,
  slots: 0.1,
  stagedSlots: 0.1,
  indirectSlots: 0.1,
  readRows: 10,
  writtenRows: 10,
  transactions: 5,
  serialSteps: 0.001,
};

const TRANSACTION_BYTES = 128;
/** So many threads keep a GPU busy. With fewer, each one's steps are waited for. */
const RESIDENT_THREADS = 65_536;

export function featuresOf(slice: Slice, threads: number, coarsen: number): Features {
  const { schema, read, readRows, written, writtenRows, elementBytes } = slice;
  const slices = countOf(slice);
  const groups = Math.ceil(slices / coarsen);
  const columns = Math.min(threads, WARP);
  const roundedUp = (count: number, unit: number): number => unit * Math.ceil(count / unit);
  // A thread's turn at an element, whether or not there is one for it.
  const slotsOf = (row: readonly SlicedAxis[], rows: readonly SlicedAxis[]): number =>
    slices * roundedUp(volumeOf(row), columns) * roundedUp(volumeOf(rows), threads / columns);
  const transactionsOf = (row: readonly SlicedAxis[], rows: readonly SlicedAxis[]): number =>
    slices * volumeOf(rows) * Math.ceil((volumeOf(row) * elementBytes) / TRANSACTION_BYTES);
  const [readSlots, writeSlots] = [slotsOf(read, readRows), slotsOf(written, writtenRows)];
  const isStaged = schema !== "matching-large";
  const isIndirect = isStaged && schema !== "orthogonal-distinct";
  return {
    call: 1,
    groups,
    threadSlices: threads * slices,
    entries: slices + groups * (volumeOf(readRows) + volumeOf(writtenRows) + (isIndirect ? volumeOf(written) : 0)),
    slots: writeSlots,
    stagedSlots: isStaged ? readSlots + writeSlots : 0,
    indirectSlots: isIndirect ? writeSlots : 0,
    readRows: slices * volumeOf(readRows),
    writtenRows: isStaged ? slices * volumeOf(writtenRows) : 0,
    transactions: transactionsOf(read, readRows) + transactionsOf(written, writtenRows),
    serialSteps: (readSlots + writeSlots) / Math.min(groups * threads, RESIDENT_THREADS),
  };
}
