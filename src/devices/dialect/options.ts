/** nvcc takes the values of these as the next word too. */
const VALUED =
  /^--?(?:Xptxas|ptxas-options|Xcompiler|compiler-options|std|arch|gpu-architecture|code|gpu-code|gencode|generate-code|maxrregcount|fmad|ftz|prec-div|prec-sqrt|diag-suppress|rdc)$/;

/** Each option as one word, with an equals sign before its value. */
export function joinedOptions(options: readonly string[]): string[] {
  const joined: string[] = [];
  for (let index = 0; index < options.length; index++) {
    const option = options[index]!;
    joined.push(VALUED.test(option) ? `${option}=${options[++index]}` : option);
  }
  return joined;
}

/** Options of nvcc's that are for its host compiler, or that choose GPUs to build for where there is only the one. */
export const NEEDLESS_OPTION: RegExp =
  /^(?:-O\d|-g|-m64|-W(?!no-deprecated-gpu).*|--?expt-[\w-]+|--?extended-lambda|--?(?:arch|gpu-architecture)=(?:native|all.*)|--?(?:Xcompiler|compiler-options|code|gpu-code|gencode|generate-code)=.*)$/;
