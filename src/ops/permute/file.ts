import { within } from "../../errors/input-error.js";
import { pathOf, withFile } from "../../files/read.js";
import { requireWritable, writeWhole } from "../../files/write.js";
import { formatNpyHeader, readNpyHeader } from "../../formats/npy-header.js";
import { readFully } from "../../formats/raw.js";
import { allocate } from "../allocate.js";
import { bytesOfShape, type DType } from "../engine/arrays.js";
import type { PlanOptions } from "../engine/operation.js";
import { checkedAxes } from "./permutation.js";
import { type PermutePlan, planPermute } from "./plan.js";

export interface PermuteFileOptions extends PlanOptions {
  /** Default: all in reverse, as for NumPy's `transpose`. */
  readonly axes?: readonly number[] | undefined;
}

/** A type for each size of element, the widest first. */
const CARRIERS: readonly (readonly [number, DType])[] = [
  [16, "complex128"],
  [8, "uint64"],
  [4, "uint32"],
  [2, "uint16"],
  [1, "uint8"],
];

/**
 * Permutes the array in a .npy file. The result has the same type and byte order, in row-major order, and is written
 * whole or not at all.
 *
 * @example
 * await permuteFile("nhwc.npy", "nchw.npy", { axes: [0, 3, 1, 2] });
 */
export async function permuteFile(
  from: string | URL,
  to: string | URL,
  options: PermuteFileOptions = {},
): Promise<{ readonly shape: readonly number[]; readonly bytes: number; readonly plan: PermutePlan }> {
  const [path, out] = [pathOf(from), pathOf(to)];
  requireWritable(out);
  const { header, axes, src } = withFile(path, (descriptor, size) =>
    within(path, () => {
      const header = readNpyHeader(descriptor, size);
      const axes = checkedAxes(header.shape, options.axes ?? [...header.shape.keys()].reverse());
      const bytes = bytesOfShape(header.shape, header.itemBytes);
      return { header, axes, src: readFully(descriptor, allocate(Uint8Array, bytes), header.dataOffset) };
    }),
  );
  const { shape, itemBytes, fortranOrder } = header;
  // An item of any other size is one more axis, which stays last.
  const [carried, dtype] = CARRIERS.find(([bytes]) => itemBytes % bytes === 0)!;
  const plan = await planPermute({
    ...options,
    shape: [...(fortranOrder ? shape.toReversed() : shape), itemBytes / carried],
    axes: [...axes.map((axis) => (fortranOrder ? shape.length - 1 - axis : axis)), shape.length],
    dtype,
  });
  const dst = allocate(Uint8Array, src.length);
  await plan.run(src, dst);
  const permuted = axes.map((axis) => shape[axis]!);
  writeWhole(out, [formatNpyHeader(header.descr, permuted), dst]);
  return { shape: permuted, bytes: dst.length, plan };
}
