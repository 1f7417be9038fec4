import { resolve } from "node:path";
import type { Program } from "../device.js";

/** nvcc takes their values as the next word too, and NVRTC only after an equals sign. */
const VALUED = /^--?(?:Xptxas|ptxas-options|Xcompiler|compiler-options|std|arch|gpu-architecture|maxrregcount)$/;
/** These are for nvcc's host compiler. */
const HOST_ONLY = /^(?:-O\d|-g|-W(?!no-deprecated-gpu).*|--?(?:Xcompiler|compiler-options)=.*)$/;
const WITH_PATH = /^(-I|--include-path=|-include=?|--pre-include=)(.+)/;

/** Options as they are written for nvcc, as NVRTC takes them. It has no working folder, so paths are made whole. */
export function nvrtcOptions({ options, folder }: Program): string[] {
  const joined: string[] = [];
  for (let index = 0; index < options.length; index++) {
    const option = options[index]!;
    joined.push(VALUED.test(option) ? `${option}=${options[++index]}` : option);
  }
  return joined
    .filter((option) => !HOST_ONLY.test(option))
    .map((option) =>
      option.replace(
        WITH_PATH,
        (_, flag: string, path: string) =>
          (/^-(?:I|-include)/.test(flag) ? "-I" : "--pre-include=") + resolve(folder, path),
      ),
    );
}
