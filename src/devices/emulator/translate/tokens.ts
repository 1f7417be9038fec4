/** A token of the user's code. Translating changes `text` and never a line break, so messages keep their places. */
export interface Token {
  readonly word: string;
  readonly file: string;
  readonly line: number;
  /** All that lies between it and the token before: spaces, directives, our own headers. */
  readonly gap: string;
  text: string;
  /** Of a bracket, the index of its other half. */
  partner?: number;
}

const MARKER = /^# (\d+) "((?:\\.|[^"\\])*)"(.*)/;
const TOKEN =
  /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\.?\d(?:[eEpP][+-]|[\w.]|'\w)*|[\p{L}_$\\][\p{L}\w$\\]*|<<<|<<=|>>=|->|::|\+\+|--|[-+*/%&|^=!<>]=|\S/gu;

/** The preprocessor's output, in which only what is not from a system header is split into tokens. */
export class Tokens {
  readonly all: Token[] = [];
  private tail: string = "";

  constructor(preprocessed: string) {
    let [file, line, isForeign] = ["", 0, false];
    for (const text of preprocessed.split("\n")) {
      const marker = text.startsWith("# ") ? MARKER.exec(text) : null;
      if (marker)
        [line, file, isForeign] = [Number(marker[1]) - 1, marker[2]!.replace(/\\(.)/g, "$1"), marker[3]!.includes("3")];
      let end = 0;
      for (const { 0: word, index } of isForeign || text.startsWith("#") ? [] : text.matchAll(TOKEN)) {
        this.all.push({ word, text: word, file, line, gap: this.tail + text.slice(end, index) });
        [this.tail, end] = ["", index + word.length];
      }
      this.tail += `${text.slice(end)}\n`;
      line++;
    }
    this.pairBrackets();
  }

  word(index: number): string {
    return this.all[index]?.word ?? "";
  }

  /** The index after a token, or after all that it opens. */
  skip(index: number): number {
    return Math.max(index, this.all[index]?.partner ?? index) + 1;
  }

  /** The indices from `start` to before `end`, without what is inside brackets or closes them. */
  outline(start: number, end: number): number[] {
    const indices: number[] = [];
    for (let index = start; index < end; index = this.skip(index)) indices.push(index);
    return indices;
  }

  replace(index: number, text: string): void {
    this.all[index]!.text = text;
  }

  /** Drops the tokens from `start` to before `end`. */
  drop(start: number, end: number = start + 1): void {
    for (let index = start; index < end; index++) this.replace(index, " ");
  }

  prepend(index: number, text: string): void {
    this.replace(index, `${text} ${this.all[index]!.text}`);
  }

  append(index: number, text: string): void {
    this.replace(index, `${this.all[index]!.text} ${text}`);
  }

  toString(): string {
    return this.all.map(({ gap, text }) => gap + text).join("") + this.tail;
  }

  private pairBrackets(): void {
    const open: number[] = [];
    for (const [index, token] of this.all.entries()) {
      if (/^[([{]$/.test(token.word)) open.push(index);
      else if (/^[)\]}]$/.test(token.word) && open.length > 0) {
        token.partner = open.pop()!;
        this.all[token.partner]!.partner = index;
      }
    }
  }
}

export function isName(word: string): boolean {
  return /^[\p{L}_$]/u.test(word);
}
