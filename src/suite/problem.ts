import { fileURLToPath } from "node:url";
import { Field } from "../formats/t1/field.js";
import { launchOf } from "../formats/t1/launch.js";
import { spaceOf, type T1Space } from "../formats/t1/space.js";
import { definitionsOf } from "../problem/definitions.js";
import { defineProblem, type Problem } from "../problem/problem.js";
import type { Size } from "../problem/size.js";
import type { Configuration } from "../space/parameter.js";
import type { Task, Variant } from "./benchmark.js";
import { configurationSpaceOf, launchFieldsOf } from "./t1-fields.js";

export function spaceOfVariant(variant: Variant): T1Space {
  return spaceOf(new Field({ ConfigurationSpace: configurationSpaceOf(variant) }));
}

/** The space and the launch are read from T1's fields, so that an exported problem cannot differ from this one. */
export function problemOf(task: Task, variant: Variant, size: Size): Problem {
  const { file, entry, parameters, constants = {}, options = [], tiling, composition } = variant;
  const { constraints, defaults, names } = spaceOfVariant(variant);
  const launch = tiling && launchOf(new Field(launchFieldsOf(variant, tiling)), "opencl", names);
  const kernel = { file: fileURLToPath(file), entry };
  const entries = [entry, ...(composition?.entries ?? [])];
  const running = composition
    ? {
        kernels: Object.fromEntries(entries.map((name) => [name, { ...kernel, entry: name }])),
        host: (host: never, p: Configuration) => composition.host(host, p as Record<string, number>, launch!(p)),
      }
    : { kernel, ...(launch && { launch }) };
  const problem = defineProblem({
    ...task,
    ...running,
    parameters,
    defaults,
    size,
    options: [...options, ...definitionsOf(constants)],
    args: { ...task.args, ...composition?.scratch },
  } as Parameters<typeof defineProblem>[0]);
  return { ...problem, constraints };
}
