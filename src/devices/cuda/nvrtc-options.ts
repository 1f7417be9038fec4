import { resolve } from "node:path";
import type { Program } from "../device.js";
import { joinedOptions, NEEDLESS_OPTION } from "../dialect/options.js";

const WITH_PATH = /^(-I|--include-path=|-include=?|--pre-include=)(.+)/;

/** Options as they are written for nvcc, as NVRTC takes them. It has no working folder, so paths are made whole. */
export function nvrtcOptions({ options, folder }: Program): string[] {
  return joinedOptions(options)
    .filter((option) => !NEEDLESS_OPTION.test(option))
    .map((option) =>
      option.replace(
        WITH_PATH,
        (_, flag: string, path: string) =>
          (/^-(?:I|-include)/.test(flag) ? "-I" : "--pre-include=") + resolve(folder, path),
      ),
    );
}
