import { existsSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { digestOf } from "../../files/digest.js";
import { writingIn } from "../../files/room.js";
import { discard } from "../../files/scratch.js";
import { draftPath, writeScratch } from "../build-cache.js";
import type { Folders } from "../device.js";

/** Headers by name. */
export type Headers = Readonly<Record<string, string>>;

/** What these declare for a kernel is built in, or in constants.h. */
const NEEDLESS = [
  ...["assert", "float", "limits", "math", "stddef", "stdio", "stdlib", "string"].flatMap((name) => [
    `${name}.h`,
    `c${name}`,
  ]),
  ...["cuda.h", "cuda_runtime.h", "cuda_runtime_api.h", "device_launch_parameters.h", "device_functions.h"],
];

/** What <cmath> puts in `std`. */
const MATHS =
  "abs acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh erf erfc exp exp2 expm1 fabs floor fma fmax fmin " +
  "fmod hypot isfinite isinf isnan ldexp log log10 log1p log2 pow rint round sin sinh sqrt tan tanh trunc";

export const CONSTANTS_HEADER: string = "kernelsmith_constants.h";

/** Stand-ins for the host's headers, which kernels written for nvcc include and NVRTC does not have. */
export function hostHeaders(): Headers {
  const read = (name: string): string => readFileSync(new URL(name, import.meta.url), "utf8");
  const integers = '#include "kernelsmith_integers.h"\n';
  return {
    ...Object.fromEntries(NEEDLESS.map((name) => [name, "\n"])),
    ...{ "stdint.h": integers, cstdint: integers, "inttypes.h": integers, cinttypes: integers },
    cmath: `namespace std {\n${MATHS.split(" ")
      .map((name) => `using ::${name};\n`)
      .join("")}}\n`,
    "kernelsmith_integers.h": read("integers.h"),
    [CONSTANTS_HEADER]: read("constants.h"),
  };
}

/** A scratch folder that holds these headers. Writing them once in a process costs no more than checking stored ones. */
export function folderOf(headers: Headers, folders: Folders): string {
  const folder = join(folders.scratch, `${digestOf(headers)}.headers`);
  if (existsSync(folder)) return folder;
  const draft = draftPath(folders, "headers");
  try {
    for (const [name, text] of Object.entries(headers)) writeScratch(folders, join(draft, name), text);
    writingIn(folders.scratch, () => renameSync(draft, folder));
  } finally {
    discard(draft);
  }
  return folder;
}
