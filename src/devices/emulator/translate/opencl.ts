import { declarationAround, scopesOf } from "./declarations.js";
import { renamedBuiltin } from "./opencl-builtins.js";
import { translateVectors } from "./opencl-vectors.js";
import type { Tokens } from "./tokens.js";
import type { Variables } from "./variables.js";

const LOCAL = /^(?:__)?local$/;
export const CONSTANT: RegExp = /^(?:__)?constant$/;
const QUALIFIER = /^(?:(?:__)?(?:kernel|global|local|constant|private)|restrict)$/;
const SPELLINGS: ReadonlyMap<string, string> = new Map([
  ["_Bool", "bool"],
  ["_Static_assert", "static_assert"],
  ["_Alignof", "alignof"],
  ["_Alignas", "alignas"],
]);
/** Ordinary names in C. */
const CPP_KEYWORD =
  /^(?:catch|class|concept|co_(?:await|return|yield)|const(?:eval|expr|init)|\w+_cast|decltype|delete|explicit|export|friend|mutable|namespace|new|noexcept|nullptr|operator|protected|public|requires|template|this|throw|try|typeid|typename|using|virtual)$/;

/** Rewrites OpenCL C as C++. It goes in a namespace, so that its own names hide the built-in ones. */
export function translateOpencl(tokens: Tokens, variables: Variables): void {
  for (const [index, { word }] of tokens.all.entries()) {
    if (QUALIFIER.test(word)) tokens.drop(index);
    else if (CPP_KEYWORD.test(word)) tokens.replace(index, `${word}_`);
    else
      tokens.replace(
        index,
        SPELLINGS.get(word) ??
          (tokens.word(index + 1) === "(" ? renamedBuiltin(word) : undefined) ??
          tokens.all[index]!.text,
      );
  }
  translateVectors(tokens);
  translateShifts(tokens);
  placeVariables(tokens, variables);
  tokens.prepend(0, "namespace opencl {");
  tokens.append(tokens.all.length - 1, "}");
}

/** opencl/shifts.h explains this. */
function translateShifts(tokens: Tokens): void {
  for (const [index, { word, gap }] of tokens.all.entries()) {
    if (word === "<<=" || word === ">>=") tokens.append(index, "ks::By() =");
    else if (/^[<>]$/.test(word) && gap === "" && tokens.word(index - 1) === word)
      tokens.append(index, `ks::By() ${word}${word}`);
  }
}

function placeVariables(tokens: Tokens, variables: Variables): void {
  const scopes = scopesOf(tokens);
  const localTypes = new Set<string>();
  const seen = new Set<number>();
  for (const [index, { word }] of tokens.all.entries()) {
    const isLocal = LOCAL.test(word) || localTypes.has(word);
    const declaration =
      (isLocal || CONSTANT.test(word)) && scopes[index] !== "brackets" ? declarationAround(tokens, index) : undefined;
    if (!declaration || seen.has(declaration.start)) continue;
    // Before a star, a qualifier says where the pointer points, and after one, where it is.
    const placed = declaration.declarators.filter(({ isPointer, start, name }) =>
      index > start ? index < name : !isPointer,
    );
    if (placed.length === 0) continue;
    seen.add(declaration.start);
    if (!isLocal && !declaration.words.has("typedef") && variables.exposeTable(declaration)) {
      if (scopes[index] === "block" && !declaration.words.has("static")) tokens.prepend(declaration.start, "static");
      variables.announce(declaration, "CONSTANT", scopes[index] === "file");
    } else if (!isLocal) tokens.replace(index, declaration.words.has("const") ? " " : "const");
    else if (declaration.words.has("typedef")) for (const { name } of placed) localTypes.add(tokens.word(name));
    else variables.share(declaration, false, placed);
  }
}
