import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The folder of the headers that any kernel can include as <kernelsmith/…>. */
export const OWN_INCLUDES: string = fileURLToPath(new URL("include", import.meta.url));

export const GPU_PRELUDE: string = join(OWN_INCLUDES, "kernelsmith", "gpu.h");
