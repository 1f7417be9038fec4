import type { DeviceInfo } from "../devices/device.js";
import { InputError } from "../errors/input-error.js";
import { isBuffer, resolve } from "../problem/arguments.js";
import { sizeOf } from "../problem/elements.js";
import { type Grid, gridOf, isWellFormed } from "../problem/launch.js";
import { buffersOf, type Problem } from "../problem/problem.js";
import { type Constraint, functionConstraint } from "../space/constraint.js";
import type { Configuration } from "../space/parameter.js";
import { Space } from "../space/space.js";

/** The part of a problem's space that the device can launch. The rest is never compiled and costs no budget. */
export function launchableSpace(problem: Problem, device: DeviceInfo, whole?: Space): Space {
  requireBuffersFit(problem, device);
  const limits = deviceConstraints(problem, device);
  if (whole && limits.length === 0) return whole;
  return nonEmpty(new Space({ ...problem, constraints: [...problem.constraints, ...limits] }));
}

export function nonEmpty(space: Space): Space {
  if (space.size === 0) throw new InputError(space.whyEmpty());
  return space;
}

function deviceConstraints({ parameters, launch, args }: Problem, { limits }: DeviceInfo): Constraint[] {
  if (!limits) return [];
  const { groupSize, groupSides, groupsAlongSide, localBytes } = limits;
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
    if (groupsAlongSide) {
      add(`the device's limit of ${groupsAlongSide} groups along a side`, (p) => {
        const { threads, group } = gridOf(resolve(launch, p));
        return threads.every((count, axis) => count <= groupsAlongSide * (group?.[axis] ?? 1));
      });
    }
  }
  const others = Object.values(args).filter((argument) => !isBuffer(argument));
  const bytes = (p: Configuration): number =>
    others
      .map((argument) => resolve(argument, p))
      .reduce((sum, each) => sum + (each.kind === "local" ? sizeOf(each.type) * each.length : 0), 0);
  add(`the device's limit of ${localBytes} bytes of local memory`, (p) => bytes(p) <= localBytes);
  return constraints;
}

export function requireBuffersFit(problem: Problem, { limits, name: device }: DeviceInfo): void {
  const { bufferBytes = Infinity, bufferUnit } = limits ?? {};
  for (const [name, { data }] of buffersOf(problem)) {
    const has = `args.${name} has ${data.byteLength} bytes, but ${device}`;
    if (data.byteLength > bufferBytes) throw new InputError(`${has} allows ${bufferBytes} in a buffer.`);
    if (bufferUnit && (data.byteLength === 0 || data.byteLength % bufferUnit !== 0)) {
      throw new InputError(`${has} needs a positive multiple of ${bufferUnit}.`);
    }
  }
}
