import { isName, type Tokens } from "./tokens.js";

/** One of the things that a declaration declares. All are indices of tokens. */
export interface Declarator {
  readonly name: number;
  /** Its first token that is no part of the type which all share. */
  readonly start: number;
  /** The first token after its name and bounds. */
  readonly bounded: number;
  /** The comma or semicolon after it. */
  readonly end: number;
  readonly isPointer: boolean;
}

export interface Declaration {
  readonly start: number;
  readonly declarators: readonly Declarator[];
  /** The words outside any brackets. */
  readonly words: ReadonlySet<string>;
}

/** Words whose parentheses do not make a function. */
export const DECORATIONS: RegExp = /^(?:__attribute__|alignas|decltype|_*typeof_*)$/;

/** Where each token stands: in a namespace or a file, in some other braces, or in parentheses or square brackets. */
export function scopesOf(tokens: Tokens): ("file" | "block" | "brackets")[] {
  const open: ("file" | "block" | "brackets")[] = ["file"];
  return tokens.all.map(({ word, partner = -1 }, index) => {
    if (partner >= 0 && partner < index) open.pop();
    const scope = open.at(-1)!;
    if (partner > index) open.push(word !== "{" ? "brackets" : opensNamespace(tokens, index) ? "file" : "block");
    return scope;
  });
}

function opensNamespace(tokens: Tokens, brace: number): boolean {
  let index = brace - 1;
  if (tokens.word(index).startsWith('"')) return true;
  while (tokens.word(index) !== "namespace" && (isName(tokens.word(index)) || tokens.word(index) === "::")) index--;
  return tokens.word(index) === "namespace";
}

/** The declaration of variables that has a token in it. Gives nothing for a function. */
export function declarationAround(tokens: Tokens, inside: number): Declaration | undefined {
  let start = inside;
  while (start > 0 && !/^[;{}:]$/.test(tokens.word(start - 1))) start--;
  const declarators: Declarator[] = [];
  for (let next = start; ; ) {
    const declarator = declaratorAt(tokens, next);
    if (!declarator) return undefined;
    declarators.push(declarator);
    next = declarator.end + 1;
    if (tokens.word(declarator.end) !== ";") continue;
    return { start, declarators, words: new Set(tokens.outline(start, next).map((index) => tokens.word(index))) };
  }
}

function declaratorAt(tokens: Tokens, first: number): Declarator | undefined {
  let [name, star, angles] = [-1, -1, 0];
  let index = first;
  for (; angles > 0 || !/^[,;=]$/.test(tokens.word(index)); index = tokens.skip(index)) {
    const word = tokens.word(index);
    if (word === "" || word === "operator") return undefined;
    angles += word === "<" ? 1 : word === ">" ? -1 : 0;
    if (angles > 0) continue;
    if (DECORATIONS.test(word)) index++;
    else if (isName(word)) name = index;
    else if (word === "*" && star < 0) star = index;
    else if (word === "(" && tokens.word(index + 1) === "*") {
      star = star < 0 ? index : star;
      name = tokens.outline(index + 1, tokens.skip(index)).findLast((inner) => isName(tokens.word(inner))) ?? -1;
    } else if (word === "(" && tokens.word(index - 1) !== ")") return undefined;
  }
  const bounded = index;
  while (!/^[,;]?$/.test(tokens.word(index))) index = tokens.skip(index);
  return name < 0 ? undefined : { name, start: star < 0 ? name : star, bounded, end: index, isPointer: star >= 0 };
}
