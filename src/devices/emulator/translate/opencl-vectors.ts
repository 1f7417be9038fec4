import { DECORATIONS, declarationAround } from "./declarations.js";
import { SCALAR_TYPE, WIDTH } from "./opencl-builtins.js";
import { isName, type Tokens } from "./tokens.js";

const VECTOR_TYPE = new RegExp(`^${SCALAR_TYPE}${WIDTH}$`);
const ASSIGNMENT = /^(?:[-+*/%&|^]|<<|>>)?=$/;
const HALVES: ReadonlyMap<string, string> = new Map(
  ["Lo", "Hi", "Even", "Odd"].map((name) => [name.toLowerCase(), name]),
);

/** Rewrites vector literals and swizzles. */
export function translateVectors(tokens: Tokens): void {
  const members = memberNames(tokens);
  const types = new Set<string>();
  const isVector = (word: string): boolean => VECTOR_TYPE.test(word) || types.has(word);
  for (let index = 0; index < tokens.all.length; index++) {
    const word = tokens.word(index);
    const declaration = word === "typedef" ? declarationAround(tokens, index) : undefined;
    if (declaration && [...declaration.words].some((each) => isVector(each) || each.includes("typeof"))) {
      for (const { name, isPointer } of declaration.declarators) if (!isPointer) types.add(tokens.word(name));
    }
    if (word === "(") translateLiteral(tokens, index, isVector);
    // x, y, z and w are members of our vectors. A name that is also a struct's member is left to mean that.
    const name = tokens.word(index + 1);
    if (/^(\.|->)$/.test(word) && !/^[xyzw]$/.test(name) && !members.has(name) && stepOf(name))
      index = translateSwizzle(tokens, index + 1);
  }
}

/** To C++, `(float4)(a, b, c, d)` would be a cast of `d`. */
function translateLiteral(tokens: Tokens, open: number, isVector: (word: string) => boolean): void {
  const list = tokens.skip(open);
  if (tokens.word(list) !== "(") return;
  const [type, ...rest] = tokens
    .outline(open + 1, list - 1)
    .filter((index) => !/^(const|(__)?private)$/.test(tokens.word(index)));
  const word = tokens.word(type ?? -1);
  if (!(isVector(word) && rest.length === 0) && !word.includes("typeof")) return;
  if (!tokens.outline(list + 1, tokens.skip(list)).some((index) => tokens.word(index) === ",")) return;
  tokens.drop(open, type);
  tokens.drop(tokens.skip(rest[0] ?? type!), list);
}

/** Takes a whole chain, such as `.lo.hi.x`, and gives its last token. */
function translateSwizzle(tokens: Tokens, first: number): number {
  let last = first;
  const steps = [stepOf(tokens.word(first))];
  while (tokens.word(last + 1) === "." && stepOf(tokens.word(last + 2))) {
    last += 2;
    steps.push(stepOf(tokens.word(last)));
  }
  tokens.drop(first, last + 1);
  tokens.replace(
    first,
    `${isAssigned(tokens, last) || isStepped(tokens, first) ? "ks_set" : "ks_get"}<${steps.join(", ")}>()`,
  );
  return last;
}

/** Whether `++` or `--` stands before the whole expression that a member ends. */
function isStepped(tokens: Tokens, member: number): boolean {
  let index = member;
  for (; isName(tokens.word(index)) || /^([.(\])]|->)$/.test(tokens.word(index)); index--) {
    if (tokens.word(index) === "(" && isName(tokens.word(index - 1))) return false;
    index = Math.min(index, tokens.all[index]!.partner ?? index);
  }
  return /^(\+\+|--)$/.test(tokens.word(index));
}

function isAssigned(tokens: Tokens, last: number): boolean {
  if (/^(\+\+|--)$/.test(tokens.word(last + 1))) return true;
  // Macros put parentheses around what they assign to.
  let next = last + 1;
  for (; tokens.word(next) === ")"; next++) {
    const open = tokens.all[next]!.partner ?? 0;
    const isPath = tokens
      .outline(open + 1, next)
      .every((index) => isName(tokens.word(index)) || /^([.([]|->)$/.test(tokens.word(index)));
    if (!isPath || (isName(tokens.word(open - 1)) && tokens.word(open - 1) !== "else")) return false;
  }
  return ASSIGNMENT.test(tokens.word(next));
}

function stepOf(name: string): string | undefined {
  if (HALVES.has(name)) return `ks::${HALVES.get(name)}`;
  const letters = ["xyzw", "rgba"].find((set) => [...name].every((letter) => set.includes(letter)));
  const lanes = /^s[\da-f]+$/i.test(name)
    ? [...name.slice(1)].map((digit) => Number.parseInt(digit, 16))
    : [...(letters ? name : "")].map((letter) => letters!.indexOf(letter));
  return [1, 2, 3, 4, 8, 16].includes(lanes.length) ? `ks::Picks<${lanes.join(", ")}>` : undefined;
}

function memberNames(tokens: Tokens): Set<string> {
  const names = new Set<string>();
  for (const [index, { word }] of tokens.all.entries()) {
    if (word !== "struct" && word !== "union") continue;
    let brace = index + 1;
    while (isName(tokens.word(brace)))
      brace = DECORATIONS.test(tokens.word(brace)) ? tokens.skip(brace + 1) : brace + 1;
    if (tokens.word(brace) === "{")
      for (const inner of tokens.outline(brace + 1, tokens.skip(brace))) names.add(tokens.word(inner));
  }
  return names;
}
