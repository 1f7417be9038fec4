import type { Command } from "commander";
import { abridged, InputError } from "../errors/input-error.js";
import { counted, formatCount } from "../problem/figures.js";
import type { Space } from "../space/space.js";
import type { SuiteOptions } from "../suite/suite.js";
import { spaceFrom, withProblemArgument } from "./problem-argument.js";
import { print, printJson, reserveStandardOutput, table } from "./terminal.js";

export function addSpace(program: Command): void {
  withProblemArgument(program.command("space"))
    .description("count a problem's configurations, without compiling anything")
    .option("--device <device>", "for a kernel of the suite, the device whose source is meant")
    .option("--json", "print one JSON document")
    .action(async (file: string, { json, ...options }: SuiteOptions & { json?: boolean }) => {
      reserveStandardOutput();
      const space = await spaceFrom(file, options);
      const { cartesian, size: valid, estimated, parameters } = space;
      if (json)
        printJson({
          cartesian,
          valid,
          ...(estimated && { estimated }),
          parameters: parameters.map(({ name, values }) => ({ name, values })),
        });
      else print(describe(space));
      if (valid === 0) throw new InputError(`${file}: ${space.whyEmpty()}`);
    });
}

function describe({ parameters, cartesian, size, estimated }: Space): string {
  const rows = parameters.map(({ name, values }) => [
    name,
    formatCount(values.length),
    abridged(values.slice(0, 80).join(" "), 70),
  ]);
  const valid = estimated
    ? `about ${formatCount(Number(size.toPrecision(2)))} valid (estimated by sampling)`
    : `${formatCount(size)} valid`;
  return `${table(["parameter", "count", "values"], rows, [0, 2])}\n\n${counted(cartesian, "combination")}, ${valid}.`;
}
