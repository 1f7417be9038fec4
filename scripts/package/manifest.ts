import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const REPOSITORY: string = fileURLToPath(new URL("../..", import.meta.url));

export interface Manifest {
  readonly name: string;
  readonly bin: { readonly kernelsmith: string };
  readonly exports: Readonly<Record<string, string | { readonly types: string }>>;
  readonly scripts: Readonly<Record<string, string>>;
}

/** `root`, here and elsewhere, is the built package's folder: the repository, or an installed copy. */
export function manifestOf(root: string): Manifest {
  return JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
}

/** The file of declarations for each name that can be imported, such as "kernelsmith/ops". */
export function entryPointsOf(root: string): Map<string, string> {
  const { name, exports } = manifestOf(root);
  return new Map(
    Object.entries(exports).flatMap(([path, target]): [string, string][] =>
      typeof target === "string" ? [] : [[name + path.slice(1), join(root, target.types)]],
    ),
  );
}
