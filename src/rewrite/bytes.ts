// The bytes of a type, once the macros in it have values.
import type { Shape } from "./plan.js";
import type { Formula } from "./syntax/formula.js";

type Evaluate = (formula: Formula) => number;

export function bytesOfShape(shape: Shape, evaluate: Evaluate): number {
  if ("bytes" in shape) return shape.bytes;
  if ("element" in shape) return bytesOfShape(shape.element, evaluate) * evaluate(shape.length);
  const end = shape.members.reduce((offset, member) => aligned(offset, member) + bytesOfShape(member, evaluate), 0);
  return aligned(end, shape);
}

/** The sizes of its fields in order, with each stretch of padding as further fields. */
export function fieldsOfShape(shape: Shape, evaluate: Evaluate): number[] {
  if ("bytes" in shape) return [shape.bytes];
  if ("element" in shape)
    return new Array<number[]>(evaluate(shape.length)).fill(fieldsOfShape(shape.element, evaluate)).flat();
  const fields: number[] = [];
  let offset = 0;
  const padFor = (next: Shape): void => {
    for (const end = aligned(offset, next); offset < end; offset += fields.at(-1)!)
      fields.push(Math.min(16, offset & -offset));
  };
  for (const member of shape.members) {
    padFor(member);
    fields.push(...fieldsOfShape(member, evaluate));
    offset += bytesOfShape(member, evaluate);
  }
  padFor(shape);
  return fields;
}

function alignmentOf(shape: Shape): number {
  if ("bytes" in shape) return shape.bytes;
  return "element" in shape ? alignmentOf(shape.element) : Math.max(shape.alignment, ...shape.members.map(alignmentOf));
}

function aligned(offset: number, shape: Shape): number {
  return Math.ceil(offset / alignmentOf(shape)) * alignmentOf(shape);
}
