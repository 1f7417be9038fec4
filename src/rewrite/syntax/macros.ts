// Expands macros, and remembers how each use was spelled, so that an edit can leave it so.
import { InputError } from "../../errors/input-error.js";
import { wordsOf } from "./lexer.js";

export interface Macro {
  /** None for a macro without brackets. The last is `__VA_ARGS__` if it takes any number. */
  readonly parameters: readonly string[] | undefined;
  readonly body: readonly Word[];
}

/** Where something is written in the unit. `first` and `last` count lexemes. */
export interface Spelling {
  readonly start: number;
  readonly end: number;
  readonly first: number;
  readonly last: number;
}

export interface Word {
  readonly text: string;
  /** The spaces, comments and directives before it. */
  readonly gap: string;
  /** None for a word from a macro's body. */
  readonly spelled?: Spelling | undefined;
  /** The macros that it came from, which it cannot use again. */
  readonly hidden?: readonly string[] | undefined;
  /** Whether it is in a macro's argument, which the standard expands before passing it on. */
  readonly isArgument?: boolean | undefined;
  /** Whether a pragma comes right before it. */
  readonly isHinted?: boolean | undefined;
}

export interface Token extends Word {
  /** The offset that messages cite. */
  readonly site: number;
}

/** The tokens from `from` to before `to`. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

/** One use of a macro: the tokens that it became, and the text that it was. */
export interface Expansion extends Span {
  readonly text: string;
  readonly spelled: Spelling | undefined;
  readonly depth: number;
}

const [MAX_TOKENS, MAX_STEPS, MAX_DEPTH] = [1_000_000, 5_000_000, 200];
/** For one use of a macro, so that a runaway one is refused at once. */
const MAX_STEPS_OF_USE = 200_000;

export class Expander {
  readonly tokens: Token[] = [];
  /** Inner ones come first. */
  readonly expansions: Expansion[] = [];
  site: number = 0;
  /** What expanded to nothing, and waits to go in front of the next token. */
  private pending = { gap: "", isHinted: false };

  constructor(
    private readonly macros: ReadonlyMap<string, Macro>,
    private readonly work: { steps: number; limit: number } = { steps: 0, limit: MAX_STEPS },
  ) {}

  /** The words that some words become. */
  expanded(words: readonly Word[], depth: number = 0): Token[] {
    const expander = new Expander(this.macros, this.work);
    expander.add(words, depth);
    return expander.tokens;
  }

  add(words: readonly Word[], depth: number = 0): void {
    this.work.steps += words.length + 1;
    if (depth > MAX_DEPTH || this.tokens.length > MAX_TOKENS || (depth > 0 && this.work.steps > this.work.limit))
      throw new InputError("macros nest too deeply here, or expand to too much.");
    for (let at = 0; at < words.length; ) {
      if (depth === 0) {
        this.site = words[at]!.spelled?.start ?? this.site;
        this.work.limit = Math.min(MAX_STEPS, this.work.steps + MAX_STEPS_OF_USE);
      }
      at = this.take(words, at, depth);
    }
  }

  /** Takes a word, or a use of a macro, and gives the index after it. */
  private take(words: readonly Word[], at: number, depth: number): number {
    const word = words[at]!;
    const isCalled = words[at + 1]?.text === "(";
    const [macro, hidden] = this.macroOf(word, isCalled);
    const isPragma = word.text === "_Pragma" && isCalled;
    const { gap, isHinted } = this.pending;
    this.pending = { gap: gap + word.gap, isHinted: isHinted || isPragma || word.isHinted === true };
    if (!macro && !isPragma) {
      this.tokens.push({ ...word, ...this.pending, site: word.spelled?.start ?? this.site });
      this.pending = { gap: "", isHinted: false };
      return at + 1;
    }
    const { args, next } = macro && !macro.parameters ? { args: [], next: at + 1 } : argumentsAt(words, at, macro);
    const used = words.slice(at, next);
    const text = used.map((each, index) => (index > 0 ? each.gap : "") + each.text).join("");
    const [from, before] = [this.tokens.length, this.pending.gap];
    if (macro) this.add(this.substituted(macro, args, hidden, depth), depth + 1);
    if (this.tokens.length === from) this.pending.gap = before + text;
    else {
      this.tokens[from] = { ...this.tokens[from]!, gap: before };
      this.pending.gap = "";
      this.expansions.push({ from, to: this.tokens.length, text, spelled: spellingOf(used), depth });
    }
    return next;
  }

  /** `#define AT INDEX_OF` lets `AT(i)` call a macro whose arguments lie outside the expansion. */
  private macroOf({ text, hidden = [] }: Word, isCalled: boolean): [Macro | undefined, readonly string[]] {
    const macro = hidden.includes(text) ? undefined : this.macros.get(text);
    if (!macro || (macro.parameters && !isCalled)) return [undefined, hidden];
    const within = [...hidden, text];
    const isAlias = isCalled && !macro.parameters && macro.body.length === 1;
    const aliased = isAlias ? this.macroOf({ ...macro.body[0]!, hidden: within }, true) : undefined;
    return aliased?.[0]?.parameters ? aliased : [macro, within];
  }

  private substituted(
    { parameters = [], body }: Macro,
    args: Word[][],
    hidden: readonly string[],
    depth: number,
  ): Word[] {
    const result: Word[] = [];
    const operand = (word: Word, isQuoted: boolean): Word[] => {
      const given = args[parameters.indexOf(word.text)];
      if (!given) return [{ text: word.text, gap: word.gap, hidden }];
      const words = isQuoted && given.some(({ isArgument }) => isArgument) ? this.expanded(given, depth + 1) : given;
      return words.map((each, index) => ({ ...each, gap: index === 0 ? word.gap : each.gap, isArgument: true }));
    };
    let isLeftEmpty = false;
    for (let at = 0; at < body.length; at++) {
      const word = body[at]!;
      if (word.text === "#" && parameters.includes(body[at + 1]?.text ?? "")) {
        const quoted = operand(body[++at]!, true).map(({ text }) => text);
        result.push({ text: JSON.stringify(quoted.join(" ")), gap: word.gap });
      } else if (word.text === "##" && at + 1 < body.length) {
        const [right, ...rest] = operand(body[++at]!, true);
        if (!right && body[at]!.text === "__VA_ARGS__" && result.at(-1)?.text === ",") result.pop();
        if (!right) continue;
        const left = isLeftEmpty ? undefined : result.pop();
        const pasted = wordsOf((left?.text ?? "") + right.text);
        result.push(...pasted.map((text) => ({ text, gap: left?.gap ?? " ", hidden })), ...rest);
        isLeftEmpty = false;
      } else {
        const words = operand(word, body[at + 1]?.text === "##");
        isLeftEmpty = words.length === 0;
        for (const each of words) result.push(each);
      }
    }
    return result;
  }
}

function argumentsAt(words: readonly Word[], at: number, macro: Macro | undefined): { args: Word[][]; next: number } {
  const { parameters = ["__VA_ARGS__"] } = macro ?? {};
  const isOpenEnded = parameters.at(-1) === "__VA_ARGS__";
  const args: Word[][] = [[]];
  for (let [next, depth] = [at + 2, 0]; next < words.length; next++) {
    const word = words[next]!;
    if (word.text === ")" && depth === 0) {
      if (isOpenEnded && args.length === parameters.length - 1) args.push([]);
      if (args.length === Math.max(1, parameters.length)) return { args, next: next + 1 };
      throw new InputError(`${words[at]!.text} takes ${parameters.length} arguments, and is given ${args.length}.`);
    }
    depth += Number(word.text === "(") - Number(word.text === ")");
    if (word.text === "," && depth === 0 && !(isOpenEnded && args.length === parameters.length)) args.push([]);
    else args.at(-1)!.push(word);
  }
  throw new InputError(`the arguments of ${words[at]!.text} have no end, or a directive among them.`);
}

/** Of several things, if they are written one after another. */
export function spellingOf(parts: readonly { readonly spelled?: Spelling | undefined }[]): Spelling | undefined {
  const follows = ({ spelled }: (typeof parts)[number], index: number): boolean =>
    spelled !== undefined && (index === 0 || spelled.first === parts[index - 1]!.spelled!.last + 1);
  if (!parts.every(follows)) return undefined;
  const [{ start, first }, { end, last }] = [parts[0]!.spelled!, parts.at(-1)!.spelled!];
  return { start, end, first, last };
}
