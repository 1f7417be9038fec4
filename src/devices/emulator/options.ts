import { Failure } from "../device.js";
import { joinedOptions, NEEDLESS_OPTION } from "../dialect/options.js";

/** Options that choose a GPU's instructions, or allow less accuracy than the emulator gives anyway. */
const WITHOUT_EFFECT =
  /^(?:-cl-[\w=.+-]+|-O\w*|-w|-W.*|-G|--?(?:std|arch|gpu-architecture|Xptxas|ptxas-options|maxrregcount|use_fast_math|ftz|prec-div|prec-sqrt|fmad|lineinfo|generate-line-info|device-debug|restrict|dopt|rdc|default-device|extra-device-vectorization|diag-suppress|Wno-[\w-]+)(?:=.*)?)$/;
const LONG_FORMS: Readonly<Record<string, string>> = {
  "--define-macro": "-D",
  "--undefine-macro": "-U",
  "--include-path": "-I",
  "--pre-include": "-include",
};

/** What a CUDA or OpenCL compiler's options mean to the host's compiler. */
export function hostOptions(options: readonly string[]): string[] {
  return joinedOptions(options).flatMap((given) => {
    const option = given.replace(/^(--[\w-]+)=/, (whole, name: string) => LONG_FORMS[name] ?? whole);
    if (/^-(?:[DUI]|include)./.test(option)) return option;
    if (option === "-cl-single-precision-constant") return "-fsingle-precision-constant";
    if (WITHOUT_EFFECT.test(option) || NEEDLESS_OPTION.test(option)) return [];
    throw new Failure("compile-error", `the emulator does not know the option ${option}.`);
  });
}

/** The line that does what an option does, or "". As options, a kernel's macros would reach into our own headers. */
export function directiveOf(option: string): string {
  const [, flag, rest = ""] = /^-(D|U|include)(.+)/.exec(option) ?? [];
  if (flag === "D") return `#define ${rest.includes("=") ? rest.replace("=", " ") : `${rest} 1`}\n`;
  return flag === "U" ? `#undef ${rest}\n` : flag ? `#include "${rest}"\n` : "";
}
