import { type Command, InvalidArgumentError } from "commander";
import type { PermuteFileOptions } from "../ops/permute/file.js";
import { formatTime } from "../problem/budget.js";
import { printJson, tell } from "./terminal.js";

export function addPermute(program: Command): void {
  program
    .command("permute")
    .description("reorder the axes of the array in a .npy file")
    .argument("<in>", "a NumPy .npy file")
    .argument("<out>", "the file to write, whole or not at all")
    .option("--axes <list>", "the result's axes, as for NumPy's transpose: 2,0,1 (default: all in reverse)", axesIn)
    .option("--device <device>", "c, opencl, webgpu or js (default: c, or js for a small array)")
    .option("--effort <effort>", "estimate, or measure and remember the plan (default: estimate)")
    .option("--json", "print one JSON document")
    .action(async (from: string, to: string, { json, ...options }: PermuteFileOptions & { json?: boolean }) => {
      const { shape, bytes, plan } = await (await import("../ops/permute/file.js")).permuteFile(from, to, options);
      const { device, schema, configuration, lastMs } = plan;
      if (json) printJson({ shape, bytes, device, schema, configuration, timeMs: lastMs });
      else tell(`Wrote ${to} with shape (${shape.join(", ")}). Permuting took ${formatTime(lastMs!)} on ${device}.`);
    });
}

/** Python's brackets and last comma are allowed. */
function axesIn(text: string): number[] {
  const words = text
    .replace(/^\s*[[(]|[\])]\s*$/g, "")
    .split(/[\s,]+/)
    .filter((word) => word !== "");
  if (words.every((word) => /^-?\d+$/.test(word))) return words.map(Number);
  throw new InvalidArgumentError("It must be whole numbers with commas between them, such as 2,0,1.");
}
