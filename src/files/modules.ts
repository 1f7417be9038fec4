import type { Jiti, JitiOptions } from "jiti";
import { isFile, MEBIBYTE, readText } from "./read.js";

const MAX_MODULE_BYTES = 64 * MEBIBYTE;

/** Loads .ts and .js modules anew each time, in whatever encoding they and their imports were saved. */
export async function moduleLoader(options: Pick<JitiOptions, "alias" | "fsCache">): Promise<Jiti> {
  const { createJiti } = await import("jiti");
  const plain = createJiti(import.meta.url, options);
  return createJiti(import.meta.url, {
    ...options,
    moduleCache: false,
    // Its own cache would go by the text as misread, in which all accents are alike.
    fsCache: false,
    transform(given) {
      const { filename = "", source } = given;
      const isMisread = /[\0\uFFFD]/.test(source) && isFile(filename);
      return { code: plain.transform({ ...given, source: isMisread ? readText(filename, MAX_MODULE_BYTES) : source }) };
    },
  });
}
