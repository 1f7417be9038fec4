/** A token or a comment, as it is spelled in a text. */
export interface Lexeme {
  readonly text: string;
  readonly start: number;
  readonly end: number;
  /** Whether only spaces and comments come before it on its line, which a backslash continues. */
  readonly startsLine: boolean;
  readonly isComment: boolean;
}

const LEXEME = new RegExp(
  [
    /(?<skipped>\\[ \t]*\n|[^\S\n]+)|(?<newline>\n)/,
    /(?<comment>\/\/(?:[^\n\\]|\\[\s\S])*|\/\*[\s\S]*?(?:\*\/|$))/,
    /(?<!\\)(?:"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')/,
    /\.?\d(?:[eEpP][+-]|[\w.]|'\w)*|[\p{L}_$][\p{L}\w$]*/u,
    /<<<|>>>|\.\.\.|<<=|>>=|->|::|##|\+\+|--|<<|>>|&&|\|\||[-+*/%&|^=!<>]=|\S/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "gu",
);

export function lexemesOf(text: string): Lexeme[] {
  const lexemes: Lexeme[] = [];
  let startsLine = true;
  for (const { 0: word, index: start, groups } of text.matchAll(LEXEME)) {
    if (groups!.newline) startsLine = true;
    if (groups!.newline || groups!.skipped) continue;
    const isComment = groups!.comment !== undefined;
    lexemes.push({ text: word, start, end: start + word.length, startsLine, isComment });
    startsLine &&= isComment;
  }
  return lexemes;
}

export function wordsOf(text: string): string[] {
  return lexemesOf(text).flatMap((lexeme) => (lexeme.isComment ? [] : lexeme.text));
}

export function isName(word: string): boolean {
  return /^[\p{L}_$]/u.test(word);
}

/** The directive that starts at `index`, without its `#` and its comments, and the index after it. */
export function directiveAt(lexemes: readonly Lexeme[], index: number): { parts: Lexeme[]; next: number } | undefined {
  if (lexemes[index]!.text !== "#" || !lexemes[index]!.startsLine) return undefined;
  let next = index + 1;
  while (next < lexemes.length && !lexemes[next]!.startsLine) next++;
  return { parts: lexemes.slice(index + 1, next).filter(({ isComment }) => !isComment), next };
}

/** Where the parenthesis or brace at `open` closes, or else the last word. */
export function closing(words: readonly string[], open: number): number {
  const close = words[open] === "(" ? ")" : "}";
  for (let [at, depth] = [open, 0]; at < words.length; at++) {
    depth += Number(words[at] === words[open]) - Number(words[at] === close);
    if (depth === 0) return at;
  }
  return words.length - 1;
}
