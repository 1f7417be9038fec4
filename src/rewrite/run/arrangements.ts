// From a kernel's plan and a configuration to the layout of each buffer of a launch.

import { InputError } from "../../errors/input-error.js";
import { MAX_RECORD_BYTES } from "../../ops/layouts/structure.js";
import type { Arrangement } from "../../problem/arrangement.js";
import { MAX_BUFFER_BYTES, sizeOf } from "../../problem/elements.js";
import type { PlainArgument, PlainBuffer } from "../../problem/plain-argument.js";
import type { Configuration } from "../../space/parameter.js";
import { bytesOfShape, fieldsOfShape } from "../bytes.js";
import type { LayoutPlan } from "../plan.js";
import type { Formula } from "../syntax/formula.js";
import { fieldScattering, gridScattering, type Placement } from "./placement.js";
import type { RewrittenKernel } from "./sources.js";

const CONVERTER: string = new URL("converter.js", import.meta.url).href;
/** The rewritten kernel counts in `int`. */
const MAX_ELEMENTS = 2 ** 31 - 1;

/** `passed` are the arguments that are the kernel's parameters. Those in the host's own layout are left out. */
export function arrangementsOf(
  kernel: RewrittenKernel,
  passed: readonly PlainArgument[],
  p: Configuration,
): Map<PlainArgument, Omit<Arrangement, "charge">> {
  const arrangements = new Map<PlainArgument, Omit<Arrangement, "charge">>();
  const evaluate = (formula: Formula): number => kernel.numberOf(formula, passed, p);
  for (const [index, layout] of (kernel.plan?.layouts ?? []).entries()) {
    const extents = layout.extents.map(evaluate);
    const elements = extents.reduce((product, extent) => product * extent, 1);
    for (const [slot, { position, element, isWritten }] of layout.arrays.entries()) {
      const [argument, own] = [passed[position], kernel.plan!.parameters[position]];
      if (argument?.kind !== "buffer")
        throw new InputError(`${kernel.name} takes a buffer as ${own}, its argument ${position + 1}.`);
      const shape = element ?? { bytes: sizeOf(argument.type) };
      const elementBytes = bytesOfShape(shape, evaluate);
      const bytes = elements * elementBytes;
      requireRoom(argument, bytes, `${own}${extents.map((extent) => `[${extent}]`).join("")}`);
      const fields = (): number[] => (layout.kind === "structs" ? fieldsOfShape(shape, evaluate) : []);
      const placement = elements > 0 ? placementOf(layout, slot, extents, elementBytes, fields, p) : undefined;
      if (!placement) continue;
      const isShared = layout.kind === "discrete";
      const twin =
        placement.kind === "tiling"
          ? undefined
          : {
              key: isShared ? `${index}` : `${index} ${slot}`,
              bytes: placement.length * elementBytes,
              slot: isShared ? slot : 0,
            };
      const places = placement.kind === "tiling" ? bytes / Math.min(...placement.fields) : placement.length;
      if (places > MAX_ELEMENTS || (twin?.bytes ?? 0) > MAX_BUFFER_BYTES)
        throw new InputError(`${own} would have ${places} elements in this layout, which is too many.`);
      arrangements.set(argument, { converter: CONVERTER, layout: placement, bytes, isWritten, twin });
    }
  }
  return arrangements;
}

function requireRoom({ name, bytes }: PlainBuffer, needed: number, annotated: string): void {
  if (bytes < needed)
    throw new InputError(`the annotation's ${annotated} is ${needed} bytes, but ${name} has only ${bytes}.`);
}

/** None for the original. */
function placementOf(
  { kind, arrays, tiles: names, swap, phases }: LayoutPlan,
  slot: number,
  extents: readonly number[],
  elementBytes: number,
  fieldsOf: () => number[],
  p: Configuration,
): Placement | undefined {
  const tiles = names.map((name) => p[name] as number);
  const [tile] = tiles as [number];
  if (kind === "grid") {
    const dimensions = extents.map((extent, d) => ({
      extent,
      tile: tiles[d]!,
      phases: phases?.dimension === d ? (p[phases.choice] as number) : 1,
    }));
    return dimensions.every((each) => each.tile === 1 && each.phases === 1)
      ? undefined
      : gridScattering(dimensions, swap && p[swap.choice] ? swap.order : [...extents.keys()], elementBytes);
  }
  if (kind === "discrete")
    return tile === 0 ? undefined : fieldScattering(extents[0]!, slot, arrays.length, tile, elementBytes);
  const [count, width = 1] = (kind === "columns" ? extents.toReversed() : extents) as [number, number?];
  if (tile === (kind === "columns" ? 0 : 1)) return undefined;
  if (width * elementBytes > MAX_RECORD_BYTES || (kind !== "structs" && ![1, 2, 4, 8, 16].includes(elementBytes)))
    throw new InputError(
      `records of up to ${MAX_RECORD_BYTES} bytes, in fields of 1, 2, 4, 8 or 16, can be tiled in place, and these are ${width} x ${elementBytes}. Use a grid annotation.`,
    );
  const fields = kind === "structs" ? fieldsOf() : new Array<number>(width).fill(elementBytes);
  return { kind: "tiling", fields, count, from: kind === "columns" ? count : 1, to: tile || count };
}
