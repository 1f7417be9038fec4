import { InputError } from "../../errors/input-error.js";
import { fromBigInt, type Py } from "./values.js";

/** A literal has a `value`. Anything else, and the end, has only its text. */
export interface Token {
  readonly text: string;
  readonly offset: number;
  readonly value?: Py;
}

const NUMBER = String.raw`0[xX][\da-fA-F_]+|0[oO][0-7_]+|0[bB][01_]+|(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:[eE][+-]?\d+)?`;
const STRING = String.raw`'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*"`;
const OTHER = String.raw`(?:not\s+in|is\s+not)\b|(?:math\.)?[A-Za-z_]\w*|\*\*|//|<<|>>|[<>=!]=|\S`;
const TOKEN = new RegExp(`#[^\r\n]*|(${NUMBER})|(${STRING})|${OTHER}`, "g");

const KEYWORDS: ReadonlyMap<string, Py> = new Map([
  ["True", true],
  ["False", false],
  ["None", null],
]);
const ESCAPES: Readonly<Record<string, string>> = { n: "\n", t: "\t", "\\": "\\", "'": "'", '"': '"' };

/** An expression's tokens, and then one with no text. */
export function tokensOf(source: string): Token[] {
  const tokens: Token[] = [];
  for (const { 0: text, 1: number, 2: string, index: offset } of source.matchAll(TOKEN)) {
    if (number) tokens.push({ text, offset, value: numberIn(number.replaceAll("_", "")) });
    else if (string)
      tokens.push({
        text,
        offset,
        value: string.slice(1, -1).replace(/\\(.)/g, (all, letter) => ESCAPES[letter] ?? all),
      });
    else if (KEYWORDS.has(text)) tokens.push({ text, offset, value: KEYWORDS.get(text) });
    // Going on would search for an end again from every later quote.
    else if (/^["']/.test(text))
      throw new InputError(`is not valid Python: the quote at character ${offset + 1} is not closed.`);
    else if (text[0] !== "#") tokens.push({ text: text.replace(/\s+/, " "), offset });
  }
  return [...tokens, { text: "", offset: source.length }];
}

function numberIn(digits: string): number | bigint {
  const number = Number(digits);
  if (Number.isNaN(number)) throw new InputError(`is not valid Python: ${digits} is not a number.`);
  return Number.isSafeInteger(number) || /^[^x]*[.e]/i.test(digits) ? number : fromBigInt(BigInt(digits));
}
