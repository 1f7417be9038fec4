import { Failure } from "../device.js";

/** Options that choose a GPU's instructions, or allow less accuracy than the emulator gives anyway. */
const WITHOUT_EFFECT =
  /^(?:-cl-[\w=.+-]+|-O\w*|-w|-W.*|-[gG]|--?(?:std|arch|code|gencode|gpu-architecture|maxrregcount|use_fast_math|ftz|prec-div|prec-sqrt|fmad|lineinfo|generate-line-info|device-debug|restrict|dopt|rdc|default-device|extra-device-vectorization|expt-[\w-]+|extended-lambda|diag-suppress|Wno-[\w-]+)(?:=.*)?)$/;
/** These take the next word, unless they have an equals sign. */
const WITH_VALUE =
  /^--?(?:Xptxas|Xcompiler|ptxas-options|compiler-options|std|arch|code|gencode|gpu-architecture|maxrregcount)(=.*)?$/;
const LONG_FORMS: Readonly<Record<string, string>> = {
  "--define-macro": "-D",
  "--undefine-macro": "-U",
  "--include-path": "-I",
  "--pre-include": "-include",
};

/** What a CUDA or OpenCL compiler's options mean to the host's compiler. */
export function hostOptions(options: readonly string[]): string[] {
  const kept: string[] = [];
  for (let index = 0; index < options.length; index++) {
    const option = options[index]!.replace(/^(--[\w-]+)=/, (whole, name: string) => LONG_FORMS[name] ?? whole);
    const valued = WITH_VALUE.exec(option);
    if (/^-(?:[DUI]|include)./.test(option)) kept.push(option);
    else if (option === "-cl-single-precision-constant") kept.push("-fsingle-precision-constant");
    else if (valued) index += valued[1] ? 0 : 1;
    else if (!WITHOUT_EFFECT.test(option))
      throw new Failure("compile-error", `the emulator does not know the option ${option}.`);
  }
  return kept;
}
