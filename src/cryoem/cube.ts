import { pathOf } from "../files/read.js";
import { type Mrc, openMrc } from "../formats/mrc/read.js";
import { InputError } from "../index.js";

const MIN_SIDE = 8;

/** A map or its file, which must be a finite cube, and of this `side` if one is given. `role` names a map without a file. */
export function cubeOf(given: Mrc | string | URL, role: string, side?: number): Mrc {
  const isFile = typeof given === "string" || given instanceof URL;
  if (!isFile && !(given?.data instanceof Float32Array)) throw new InputError(`${role} must be a map, or an MRC file.`);
  const [source, name] = isFile ? [openMrc(given), pathOf(given)] : [given, role];
  const { shape, pixelSize } = source;
  if (shape.some((each) => each !== (side ?? shape[0]) || each < MIN_SIDE)) {
    const wanted = side ? `${side} x ${side} x ${side}` : `a cube of ${MIN_SIDE} or more`;
    throw new InputError(`${name} is ${shape.toReversed().join(" x ")}, and must be ${wanted}.`);
  }
  const data = "data" in source ? source.data : source.read(0, shape[0]);
  for (let at = 0; at < data.length; at++)
    if (!Number.isFinite(data[at])) throw new InputError(`${name} has a value that is not a finite number.`);
  return { data, shape, pixelSize };
}
