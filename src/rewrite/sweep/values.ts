import { type Fields, type ScalarArgument, type StructArgument, scalar, struct } from "../../problem/arguments.js";
import type { TypedArray } from "../../problem/elements.js";
import { type Layout, type Packed, type Unpacked, unpack } from "../../problem/layout.js";

/** A packed value, as a host function would give it. */
export function argumentOf(packed: Packed): ScalarArgument | StructArgument {
  return fieldOf(packed.layout, unpack(packed)) as ScalarArgument | StructArgument;
}

function fieldOf(layout: Layout, value: Unpacked): Fields[string] {
  if ("type" in layout)
    return layout.length === undefined ? scalar(layout.type, value as number) : (value as TypedArray);
  return struct(
    Object.fromEntries(
      layout.members.map(([name, member]) => [name, fieldOf(member, Reflect.get(value as object, name))]),
    ),
  );
}
