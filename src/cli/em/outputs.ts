import { resolve } from "node:path";
import { InvalidArgumentError } from "commander";
import { InputError } from "../../errors/input-error.js";
import { isSameFile, requireWritable } from "../../files/write.js";

/** Fails before the work starts if an output cannot be written, or would replace an input or another output. */
export function requireOutputs(
  outputs: readonly (string | undefined)[],
  inputs: readonly (string | undefined)[],
): void {
  const paths = outputs.filter((path) => path !== undefined);
  for (const [index, path] of paths.entries()) {
    requireWritable(path);
    if (inputs.some((input) => input !== undefined && isSameFile(input, path)))
      throw new InputError(`${path} is an input. Choose another name for the output.`);
    if (paths.slice(0, index).some((other) => resolve(other) === resolve(path)))
      throw new InputError(`two outputs would both be written to ${path}.`);
  }
}

/** "map.mrc" and "_half1.mrc" give "map_half1.mrc". */
export function beside(path: string, ending: string): string {
  return path.replace(/(\.[a-z]\w{1,3})?(\.gz)?$/i, "") + ending;
}

export function svgName(path: string): string {
  if (/\.(pdf|png|jpe?g|eps)$/i.test(path)) throw new InvalidArgumentError("Plots are SVG, so end the name in .svg.");
  return path;
}
