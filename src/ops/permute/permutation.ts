import { InputError } from "../../errors/input-error.js";
import { bytesOfShape } from "../engine/arrays.js";
import { shown } from "../engine/shown.js";

/** One axis of a permutation. Its strides are in bytes. */
export interface Axis {
  readonly extent: number;
  readonly src: number;
  readonly dst: number;
}

/** A permutation with no axis of extent 1, and no two that stay side by side. It always has at least one. */
export interface Permutation {
  readonly elementBytes: number;
  readonly bytes: number;
  /** The source's fastest first. */
  readonly axes: readonly Axis[];
}

/** The four schemas of Vedurada et al., "TTLG - An Efficient Tensor Transposition Library for GPUs". */
export type Schema = "matching-large" | "matching-small" | "orthogonal-distinct" | "orthogonal-arbitrary";

const MAX_RANK = 1024;

/** Checks a row-major shape and NumPy's axes, and fuses them. */
export function permutationOf(shape: readonly number[], order: readonly number[], elementBytes: number): Permutation {
  const axesOfDst = checkedAxes(shape, order);
  const bytes = bytesOfShape(shape, elementBytes);
  const dstStrides: number[] = [];
  axesOfDst.reduceRight((stride, axis) => {
    dstStrides[axis] = stride;
    return stride * shape[axis]!;
  }, elementBytes);
  const axes: Axis[] = [];
  shape.reduceRight((src, extent, axis) => {
    const [last, dst] = [axes.at(-1), dstStrides[axis]!];
    if (last && dst === last.dst * last.extent) axes[axes.length - 1] = { ...last, extent: last.extent * extent };
    else if (extent !== 1) axes.push({ extent, src, dst });
    return src * extent;
  }, elementBytes);
  const whole = { extent: bytes / elementBytes, src: elementBytes, dst: elementBytes };
  return { elementBytes, bytes, axes: bytes === 0 || axes.length === 0 ? [whole] : axes };
}

/** The axes, counted from 0. Like NumPy, it takes -1 for the last. */
export function checkedAxes(shape: readonly number[], order: readonly number[]): number[] {
  if (!Array.isArray(shape) || shape.length > MAX_RANK) {
    throw new InputError(`shape must be a list of at most ${MAX_RANK} extents, such as [480, 640, 3].`);
  }
  const rank = shape.length;
  if (!Array.isArray(order) || order.length !== rank) {
    throw new InputError(`axes must list each of the shape's ${rank} axes once, and is ${shown(order)}.`);
  }
  const axes = Array.from(order, (axis: number, place) => {
    if (Number.isInteger(axis) && axis >= -rank && axis < rank) return (axis + rank) % rank;
    throw new InputError(`axes[${place}] is ${axis}, but the shape has axes 0 to ${rank - 1}.`);
  });
  const repeated = axes.find((axis, place) => axes.indexOf(axis) < place);
  if (repeated !== undefined) throw new InputError(`axes [${order.join(", ")}] repeats axis ${repeated}.`);
  return axes;
}

/** The same axes, the destination's fastest first. */
export function inDstOrder<A extends Axis>(axes: readonly A[]): A[] {
  return axes.toSorted((a, b) => a.dst - b.dst);
}

/** The first axes of an order that together have `elements`. */
function leadingAxes(axes: readonly Axis[], elements: number): Axis[] {
  let volume = 1;
  return axes.filter(({ extent }) => {
    const needed = volume < elements;
    volume *= extent;
    return needed;
  });
}

/** `width` is the number of elements that make an efficient access: a warp's, or a cache line's. */
export function schemaOf({ axes }: Permutation, width: number): Schema {
  const [first] = axes;
  if (first!.src === first!.dst) return first!.extent >= width ? "matching-large" : "matching-small";
  const written = leadingAxes(inDstOrder(axes), width);
  return leadingAxes(axes, width).some((axis) => written.includes(axis))
    ? "orthogonal-arbitrary"
    : "orthogonal-distinct";
}
