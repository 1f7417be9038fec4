import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { InputError, messageOf } from "../errors/input-error.js";
import { moduleLoader } from "../files/modules.js";
import { pathOf, withFile } from "../files/read.js";
import { cachedTranslation } from "../files/translations.js";
import { languageOfFile } from "../problem/kernel.js";
import { isProblem, type Problem } from "../problem/problem.js";
import { Space } from "../space/space.js";

/**
 * Reads a T1 file, or runs a .ts or .js module whose default export is a problem.
 *
 * @example
 * const { best } = await tune(await loadProblem("blur.json"));
 */
export async function loadProblem(file: string | URL): Promise<Problem> {
  const path = pathOf(file);
  return isModule(path) ? importProblem(path) : (await import("./t1/problem.js")).readT1Problem(path);
}

/**
 * The space of a problem file. For a T1 file it needs neither the kernel nor the data.
 *
 * @example
 * const { cartesian, size } = await loadSpace("gemm.json");
 */
export async function loadSpace(file: string | URL): Promise<Space> {
  const path = pathOf(file);
  if (!isModule(path)) return new Space((await import("./t1/problem.js")).readT1Space(path));
  const problem = await importProblem(path);
  return new Space((await problem.rewriter?.(problem)) ?? problem);
}

function isModule(path: string): boolean {
  const language = languageOfFile(path);
  if (language && language !== "js") {
    throw new InputError(`${path} is a kernel. Give the problem that describes it: a .ts, .js or T1 .json file.`);
  }
  return language === "js";
}

function entryAt(path: string): string {
  return fileURLToPath(new URL(path, import.meta.url));
}

async function importProblem(path: string): Promise<Problem> {
  withFile(path, () => {});
  const absolute = resolve(path);
  const jiti = await moduleLoader({
    // The problem then loads even where the package is installed globally, or run through npx.
    alias: {
      "kernelsmith/web": entryAt("../web.js"),
      "kernelsmith/ops": entryAt("../ops.js"),
      kernelsmith: entryAt("../index.js"),
    },
    translate: cachedTranslation,
  });
  const exports = await jiti.import<{ default?: unknown }>(absolute).catch((error: unknown) => {
    const line = error instanceof Error ? error.stack?.split(absolute)[1]?.match(/^:\d+/)?.[0] : undefined;
    throw new InputError(`${path}${line ?? ""}: ${messageOf(error).split("\nRequire stack")[0]!.trim()}`, {
      cause: error,
    });
  });
  const problem = await (exports.default ?? exports);
  if (!isProblem(problem)) throw new InputError(`${path} must end with: export default defineProblem({ ... })`);
  return { folder: dirname(absolute), ...problem };
}
