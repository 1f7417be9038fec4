import type { DeviceInfo } from "../devices/device.js";
import { InputError } from "../errors/input-error.js";
import { isBuffer, resolve } from "../problem/arguments.js";
import { sizeOf } from "../problem/elements.js";
import { type Grid, gridOf, isWellFormed } from "../problem/launch.js";
import type { Problem } from "../problem/problem.js";
import { type Constraint, functionConstraint } from "../space/constraint.js";
import type { Configuration } from "../space/parameter.js";

/** What the device can launch, as constraints. What they drop is never compiled and costs no budget. */
export function deviceConstraints({ parameters, launch, args }: Problem, { limits }: DeviceInfo): Constraint[] {
  if (!limits) return [];
  const { groupSize, groupSides, localBytes } = limits;
  const constraints: Constraint[] = [];
  const add = (label: string, test: (p: Configuration) => boolean): void => {
    constraints.push(functionConstraint(label, parameters, test));
  };
  if (launch) {
    const fits = ({ group = [] }: Grid): boolean =>
      group.reduce((size, side) => size * side, 1) <= groupSize &&
      group.every((side, axis) => side <= groupSides[axis]!);
    const sides = groupSides.join(" x ");
    add("the need for whole, positive launch sizes", (p) => isWellFormed(gridOf(resolve(launch, p))));
    add(`the device's limit of ${groupSize} threads in a group (sides up to ${sides})`, (p) =>
      fits(gridOf(resolve(launch, p))),
    );
  }
  const others = Object.values(args).filter((argument) => !isBuffer(argument));
  const bytes = (p: Configuration): number =>
    others
      .map((argument) => resolve(argument, p))
      .reduce((sum, each) => sum + (each.kind === "local" ? sizeOf(each.type) * each.length : 0), 0);
  add(`the device's limit of ${localBytes} bytes of local memory`, (p) => bytes(p) <= localBytes);
  return constraints;
}

export function requireBuffersFit({ args }: Problem, { limits, name: device }: DeviceInfo): void {
  for (const [name, argument] of Object.entries(args)) {
    if (limits && isBuffer(argument) && argument.data.byteLength > limits.bufferBytes) {
      const sizes = `${argument.data.byteLength} bytes, but ${device} allows ${limits.bufferBytes} in a buffer`;
      throw new InputError(`args.${name} has ${sizes}.`);
    }
  }
}
