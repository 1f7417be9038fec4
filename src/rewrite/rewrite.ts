import { dirname, resolve } from "node:path";
import { shapeOf } from "../devices/dialect/shape.js";
import { InputError } from "../errors/input-error.js";
import { requireKnownKeys } from "../errors/known-keys.js";
import { pathOf, readText } from "../files/read.js";
import { gpuProfile } from "../gpu/profile.js";
import { languageOfFile } from "../problem/kernel.js";
import { type Extent, gridOf, isWellFormed } from "../problem/launch.js";
import type { LaunchShape } from "./layouts/steering.js";
import type { Choice } from "./plan.js";

export interface RewriteOptions {
  /** Default: from the file's ending. */
  readonly language?: "opencl" | "cuda" | undefined;
  /** Macros whose values are fixed. Any other that the file does not define is taken to vary. */
  readonly define?: Readonly<Record<string, string | number>> | undefined;
  /** Macros that are never defined. */
  readonly undefine?: readonly string[] | undefined;
  /** Further folders of headers. */
  readonly include?: readonly string[] | undefined;
  /** Where the result will be. If that is not beside the kernel, its headers are written into it. */
  readonly folder?: string | undefined;
  /** The profile and the launch that a grid's first layout is chosen for. */
  readonly gpu?: string | undefined;
  readonly group?: Extent | undefined;
  readonly groups?: Extent | undefined;
}

export interface Rewriting {
  readonly source: string;
  /** The macros that it adds, as a problem lists them. */
  readonly parameters: Record<string, number[]>;
  /** With these values it does what the original does. They are its defaults. */
  readonly original: Record<string, number>;
  /** The likeliest to be fast on a GPU. */
  readonly start: Record<string, number>;
  readonly meanings: Record<string, string>;
  /** What was left as it is, and why. */
  readonly notes: readonly string[];
}

const KEYS: readonly (keyof RewriteOptions)[] = [
  "language",
  "define",
  "undefine",
  "include",
  "folder",
  "gpu",
  "group",
  "groups",
];

/**
 * Rewrites a CUDA or OpenCL file as its `kernelsmith:` comments ask. What cannot be proved right is refused, by an
 * `InputError` that gives the file, the line and the reason.
 *
 * @example
 * const { source, parameters } = await rewrite("collide.cl");
 */
export async function rewrite(file: string | URL, options: RewriteOptions = {}): Promise<Rewriting> {
  requireKnownKeys("rewrite's options", options, KEYS);
  const path = pathOf(file);
  const { language = languageOfFile(path), define = {}, undefine = [], include = [], folder = dirname(path) } = options;
  const [{ rewritten }, { MAX_UNIT_BYTES }] = await Promise.all([import("./rewriter.js"), import("./syntax/unit.js")]);
  const text = readText(path, MAX_UNIT_BYTES);
  if (language !== "opencl" && language !== "cuda")
    throw new InputError(
      `${path}: rewrite takes a .cl or .cu kernel, or another file whose language is given as opencl or cuda.`,
    );
  const defined = Object.fromEntries(Object.entries(define).map(([name, value]) => [name, String(value)]));
  const launch = launchOf(options);
  const result = await rewritten({
    ...{ text, path, language, includeFolders: include, keepsIncludes: resolve(folder) === resolve(dirname(path)) },
    environment: { defined, parameters: [], mayBeDefined: (name) => !undefine.includes(name) },
    target: { gpu: gpuProfile(options.gpu), launchOf: () => launch, numberOf: () => undefined },
  });
  if (!result)
    throw new InputError(`${path} has no annotation. Put one above the kernel, such as: // kernelsmith: coalesce`);
  const each = <T>(part: (choice: Choice) => T): Record<string, T> =>
    Object.fromEntries(result.choices.map((choice) => [choice.name, part(choice)]));
  return {
    source: result.source,
    parameters: each(({ values }) => [...values]),
    original: each(({ values }) => values[0]!),
    start: each(({ start }) => start),
    meanings: each(({ meaning }) => meaning),
    notes: result.notes,
  };
}

function launchOf({ group, groups }: RewriteOptions): LaunchShape | undefined {
  if (group === undefined && groups === undefined) return undefined;
  const grid = gridOf({ group: group ?? 256, groups: groups ?? [1024, 1024, 1024] });
  if (!isWellFormed(grid)) throw new InputError("group and groups must be whole numbers, 1 or more.");
  return shapeOf(grid);
}
