import type { Jiti, TransformOptions } from "jiti";
import { isFile, MEBIBYTE, readText } from "./read.js";

const MAX_MODULE_BYTES = 64 * MEBIBYTE;

export interface LoaderOptions {
  readonly alias?: Record<string, string>;
  /** Default: `jiti`'s own translation, each time. */
  readonly translate?: (jiti: Jiti, options: TransformOptions) => string;
}

/** Loads .ts and .js modules anew each time, in whatever encoding they and their imports were saved. */
export async function moduleLoader(options: LoaderOptions = {}): Promise<Jiti> {
  const { alias, translate = (jiti, given) => jiti.transform(given) } = options;
  const { createJiti } = await import("jiti");
  const plain = createJiti(import.meta.url, { fsCache: false });
  return createJiti(import.meta.url, {
    alias,
    moduleCache: false,
    // Its own cache would go by the text as misread, in which all accents are alike.
    fsCache: false,
    transform(given) {
      const { filename = "", source } = given;
      const isMisread = /[\0\uFFFD]/.test(source) && isFile(filename);
      return {
        code: translate(plain, { ...given, source: isMisread ? readText(filename, MAX_MODULE_BYTES) : source }),
      };
    },
  });
}
