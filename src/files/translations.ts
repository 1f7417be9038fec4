import { createRequire } from "node:module";
import type { Jiti, TransformOptions } from "jiti";
import { InputError } from "../errors/input-error.js";
import { Mishap } from "../errors/mishap.js";
import { readCached, writeCached } from "./cache.js";
import { cacheFolder } from "./cache-bound.js";
import { digestOf } from "./digest.js";
import { homeFolder } from "./home.js";

/** What `jiti` makes of a module, kept in the build cache. Its own cache has no sums and no bound. */
export function cachedTranslation(jiti: Jiti, options: TransformOptions): string {
  const { version } = createRequire(import.meta.url)("jiti/package.json") as { version: string };
  const folder = ifPossible(() => cacheFolder(homeFolder()));
  const name = `${digestOf([version, options])}.module`;
  const stored = folder && readCached(folder, name);
  if (stored) return stored.bytes.toString();
  const code = jiti.transform(options);
  if (folder) ifPossible(() => writeCached(folder, [name], Buffer.from(code)));
  return code;
}

/** Loading a problem needs no store. A command that does will say what is wrong with it. */
function ifPossible<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof InputError || error instanceof Mishap) return undefined;
    throw error;
  }
}
