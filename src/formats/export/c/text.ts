import { abridged, InputError } from "../../../errors/input-error.js";
import type { Value } from "../../../space/parameter.js";

const ESCAPES: Readonly<Record<string, string>> = { '"': '\\"', "\\": "\\\\", "?": "\\?", "\n": "\\n", "\t": "\\t" };

/** A string literal in ASCII, with no trigraph and nothing that opens or closes a comment. */
export function stringOf(text: string): string {
  if (text.includes("\0")) throw new InputError(`a C string cannot hold the NUL in ${abridged(JSON.stringify(text))}.`);
  return quote(text);
}

/** The same for comments, where a NUL does no harm. Escapes are octal, since hexadecimal ones swallow what follows. */
export function quote(text: string): string {
  const octal = (byte: number): string => `\\${byte.toString(8).padStart(3, "0")}`;
  const escaped = (character: string): string => ESCAPES[character] ?? [...Buffer.from(character)].map(octal).join("");
  return `"${text.replace(/[^ -~]|["\\]|(?<=\?)\?|(?<=\/)\*|\*(?=\/)/gu, escaped)}"`;
}

/** With `float`, a whole number gets a decimal point. So does one that is too large to be exact. */
export function literalOf(value: Value, float: boolean = false): string {
  if (typeof value === "string") return stringOf(value);
  const text = String(value);
  return /^-?\d+$/.test(text) && (float || !Number.isSafeInteger(value)) ? `${text}.0` : text;
}

/** A distinct identifier for each name. Names that need no change keep theirs. */
export function identifiersOf(prefix: string, names: readonly string[]): string[] {
  const taken = new Set<string>();
  return names.map((name) => {
    const stem = name.replace(/\W+/g, "_");
    let word = stem;
    for (let count = 2; taken.has(word) || (word !== name && names.includes(word)); count++) word = `${stem}_${count}`;
    taken.add(word);
    return prefix + word;
  });
}
