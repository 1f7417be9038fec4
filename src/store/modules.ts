import { createRequire } from "node:module";
import type { JitiOptions, TransformOptions } from "jiti";
import { InputError } from "../errors/input-error.js";
import { Mishap } from "../errors/mishap.js";
import { readCached, writeCached } from "../files/cache.js";
import { cacheFolder } from "../files/cache-bound.js";
import { digestOf } from "../files/digest.js";
import { homeFolder } from "../files/home.js";

/** Options with which jiti keeps its translations in the build cache. Its own cache has no sums and no bound. */
export async function cachedTranslation(): Promise<JitiOptions> {
  const { createJiti } = await import("jiti");
  const { version } = createRequire(import.meta.url)("jiti/package.json") as { version: string };
  const folder = ifPossible(() => cacheFolder(homeFolder()));
  const transform = (options: TransformOptions): { code: string } => {
    const name = `${digestOf([version, options])}.module`;
    const stored = folder && readCached(folder, name);
    if (stored) return { code: stored.bytes.toString() };
    const code = createJiti(import.meta.url, { fsCache: false }).transform(options);
    if (folder) ifPossible(() => writeCached(folder, [name], Buffer.from(code)));
    return { code };
  };
  return { fsCache: false, transform };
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
