import type { Place } from "../../../gpu/trace.js";
import type { Program } from "../../device.js";
import { translateCuda } from "./cuda.js";
import { checkGroupSizes } from "./group-sizes.js";
import { CONSTANT, translateOpencl } from "./opencl.js";
import { refuseUnsupported } from "./refusals.js";
import { Tokens } from "./tokens.js";
import { Variables } from "./variables.js";

/** A kernel as C++, and what was learnt of it on the way. */
export interface Translation {
  readonly text: string;
  /** Whether it may rely on the lanes of a warp running in step. */
  readonly needsLockstep: boolean;
  /** Where the entry is defined. */
  readonly place: Place | undefined;
  /** The positions of OpenCL's `constant` parameters. */
  readonly constantParameters: readonly number[];
}

const IN_STEP = /^(?:volatile|__activemask|__ballot|__any|__all|__shfl(?:_up|_down|_xor)?)$/;
/** `restrict` would let the compiler move an access past a barrier, behind which other threads run. */
const NEEDLESS = /^(?:register|__restrict|__restrict__)$/;

/** Rewrites what the host's compiler would refuse or misread, in the preprocessor's output. */
export function translate(preprocessed: string, program: Program, isTraced: boolean): Translation {
  const { language, entry } = program;
  const tokens = new Tokens(preprocessed);
  refuseUnsupported(tokens, program);
  for (const [index, { word }] of tokens.all.entries()) if (NEEDLESS.test(word)) tokens.drop(index);
  (language === "cuda" ? translateCuda : translateOpencl)(tokens, new Variables(tokens, isTraced));
  checkGroupSizes(tokens);

  const name = /(\w+)\s*(?:<.*)?$/.exec(entry)?.[1];
  const at = tokens.all.findIndex(
    ({ word }, index) => word === name && tokens.word(index + 1) === "(" && tokens.word(tokens.skip(index + 1)) === "{",
  );
  const definition = tokens.all[at];
  const constantParameters: number[] = [];
  let position = 0;
  for (const index of definition && language === "opencl" ? tokens.outline(at + 2, tokens.skip(at + 1)) : []) {
    if (tokens.word(index) === ",") position++;
    if (CONSTANT.test(tokens.word(index))) constantParameters.push(position);
  }
  return {
    text: String(tokens),
    needsLockstep: tokens.all.some(({ word, text }) => IN_STEP.test(word) && text.includes(word)),
    place: definition && { file: definition.file, line: definition.line },
    constantParameters,
  };
}
