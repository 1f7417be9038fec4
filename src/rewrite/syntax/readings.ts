// A condition may hang on a tuning parameter, so a file has several readings, and a rewrite must be right in each.
import { InputError } from "../../errors/input-error.js";
import { evaluate, formulaOf, integerOf } from "./formula.js";
import { directiveAt, isName, type Lexeme, lexemesOf, wordsOf } from "./lexer.js";
import { Expander, type Expansion, type Macro, type Token, type Word } from "./macros.js";
import { Refusal, type Unit } from "./unit.js";

/** What is known of the macros that come from outside the file. */
export interface Environment {
  readonly defined: Readonly<Record<string, string>>;
  /** Defined, with values that vary. */
  readonly parameters: readonly string[];
  /** Whether a name that is neither may be defined all the same. */
  mayBeDefined(name: string): boolean;
}

/** A `kernelsmith:` comment. */
export interface Remark {
  readonly text: string;
  readonly site: number;
  /** Expands the macros that are defined where it stands. */
  expanded(text: string): string[];
}

/** The file's tokens, for one answer to each condition that is open. */
export interface Reading {
  readonly tokens: readonly Token[];
  readonly expansions: readonly Expansion[];
  readonly remarks: readonly Remark[];
  /** The text that is left out, as offsets. */
  readonly skipped: readonly (readonly [start: number, end: number])[];
  /** Where each open condition is. */
  readonly forks: readonly number[];
  /** Numbers that the file gives to macros unless they are defined. They stay names, since a build may change them. */
  readonly defaults: ReadonlyMap<string, number>;
  /** Macros that do not mean one thing throughout. */
  readonly redefined: ReadonlySet<string>;
}

const MAX_READINGS = 256;
const SYSTEM_HEADER = /^"(?:cu\w+|device_\w+|math\w*|std\w+|float|limits|assert|vector_\w+|cooperative_groups)\.h"$/;

export function* readingsOf(unit: Unit, environment: Environment): Generator<Reading> {
  const pending: boolean[][] = [[]];
  for (let count = 1; pending.length > 0; count++) {
    const answers = pending.pop()!;
    const reader = new Reader(unit, environment, answers);
    const reading = reader.read();
    for (let fork = answers.length; fork < reader.forks.length; fork++)
      pending.push([...Array.from({ length: fork }, (_, index) => answers[index] ?? false), true]);
    if (count + pending.length > MAX_READINGS) {
      const reason = `the conditions up to here give over ${MAX_READINGS} versions of the file. Settle some with -D or -U.`;
      throw unit.refusal(reader.forks.at(-1)!, reason);
    }
    if (reading) yield reading;
  }
}

class Reader {
  readonly forks: number[] = [];
  private readonly macros = new Map<string, Macro>();
  private readonly expander: Expander = new Expander(this.macros);
  private readonly defaults = new Map<string, number>();
  private readonly removed = new Set<string>();
  private readonly answered = new Map<string, boolean>();
  /** For each open `#if`: whether one of its branches has been taken, and whether this is it. */
  private readonly branches: { isDone: boolean; isLive: boolean }[] = [];

  constructor(
    private readonly unit: Unit,
    private readonly environment: Environment,
    private readonly answers: readonly boolean[],
  ) {
    for (const [name, text] of Object.entries(environment.defined)) this.define(lexemesOf(`${name} ${text}`));
  }

  private get isLive(): boolean {
    return this.branches.every(({ isLive }) => isLive);
  }

  /** Gives nothing where an open condition leads to `#error`. */
  read(): Reading | undefined {
    const { unit, expander, forks, defaults, removed: redefined } = this;
    const { lexemes, text } = unit;
    const [remarks, skipped]: [Remark[], [number, number][]] = [[], []];
    let words: Word[] = [];
    let [end, count, isHinted] = [0, 0, false];
    for (let index = 0; index < lexemes.length; index++) {
      const lexeme = lexemes[index]!;
      const directive = directiveAt(lexemes, index);
      if (directive) {
        this.placed(() => expander.add(words));
        words = [];
        const [keyword, wasLive] = [directive.parts[0]?.text, this.isLive];
        if (keyword === "error" && wasLive && forks.length > 0) return undefined;
        expander.site = lexeme.start;
        this.placed(() => this.obey(directive.parts, directive.next));
        if (wasLive && !this.isLive) skipped.push([lexeme.start, text.length]);
        if (!wasLive && this.isLive) skipped.at(-1)![1] = lexeme.start;
        isHinted ||= keyword === "pragma" && !/^(?:OPENCL|once)/.test(directive.parts[1]?.text ?? "");
        index = directive.next - 1;
      } else if (this.isLive && lexeme.isComment) remarks.push(...this.remarksIn(lexeme));
      else if (this.isLive) {
        const spelled = { start: lexeme.start, end: lexeme.end, first: count, last: count++ };
        words.push({ text: lexeme.text, gap: text.slice(end, lexeme.start), spelled, isHinted });
        [end, isHinted] = [lexeme.end, false];
      }
    }
    this.placed(() => expander.add(words));
    return { tokens: expander.tokens, expansions: expander.expansions, remarks, skipped, forks, defaults, redefined };
  }

  private placed(action: () => void): void {
    try {
      action();
    } catch (error) {
      if (!(error instanceof InputError) || error instanceof Refusal) throw error;
      throw this.unit.refusal(this.expander.site, error.message);
    }
  }

  private remarksIn({ text, start }: Lexeme): Remark[] {
    return [...text.matchAll(/^[/*\s]*kernelsmith:(.*?)(?:\*\/)?$/gm)].map((match) => {
      const expander = new Expander(new Map(this.macros));
      const expanded = (part: string): string[] => expander.expanded(plain(wordsOf(part))).map((each) => each.text);
      return { text: match[1]!.trim(), site: start + match.index + match[0].indexOf("kernelsmith:"), expanded };
    });
  }

  private obey([first, ...rest]: readonly Lexeme[], next: number): void {
    const [keyword = "", words] = [first?.text, rest.map(({ text }) => text)];
    if (/^(?:el)?if(?:n?def)?$|^else$/.test(keyword)) {
      if (keyword.startsWith("if")) this.branches.push({ isDone: !this.isLive, isLive: false });
      const branch = this.branches.at(-1);
      if (!branch) throw new InputError(`#${keyword} has no #if.`);
      const test = [
        ...(keyword.endsWith("ndef") ? ["!"] : []),
        ...(keyword.endsWith("def") ? ["defined"] : []),
        ...words,
      ];
      branch.isLive = !branch.isDone && (keyword === "else" || this.givesDefault(test, next) || this.holds(test));
      branch.isDone ||= branch.isLive;
    } else if (keyword === "endif") this.branches.pop();
    else if (!this.isLive) return;
    else if (keyword === "define" && rest.length > 0 && !this.defaults.has(words[0]!)) this.define(rest);
    else if (keyword === "undef") {
      for (const table of [this.macros, this.defaults]) table.delete(words[0]!);
      this.removed.add(words[0]!);
    } else if (keyword === "include" && words[0] !== "<" && !SYSTEM_HEADER.test(words[0] ?? ""))
      throw new InputError(`cannot find ${words.join("")}, whose macros may touch the arrays. -I names its folder.`);
  }

  private define([name, ...rest]: readonly Lexeme[]): void {
    const close =
      rest[0]?.text === "(" && rest[0].start === name!.end ? rest.findIndex(({ text }) => text === ")") : -1;
    const names = rest.slice(1, Math.max(0, close)).map(({ text }) => (text === "..." ? "__VA_ARGS__" : text));
    const body = rest
      .slice(close + 1)
      .map(({ text, start }, index, all) => ({ text, gap: index > 0 && all[index - 1]!.end < start ? " " : "" }));
    if (this.macros.has(name!.text)) this.removed.add(name!.text);
    this.macros.set(name!.text, { parameters: close < 0 ? undefined : names.filter(isName), body });
  }

  /** `#ifndef X` before `#define X` is an include guard or a default, and no reason to read the file twice. */
  private givesDefault(test: readonly string[], next: number): boolean {
    const { lexemes } = this.unit;
    const name = /^! defined (?:\( )?(\S+)(?: \))?$/.exec(test.join(" "))?.[1];
    while (lexemes[next]?.isComment) next++;
    const directive = lexemes[next] && directiveAt(lexemes, next);
    const [keyword, defined, ...body] = directive?.parts.map(({ text }) => text) ?? [];
    if (!name || keyword !== "define" || defined !== name || this.isDefined(name)) return false;
    const value = body.filter((word) => !"()".includes(word));
    if (value.length === 1 && integerOf(value[0]!) !== undefined) this.defaults.set(name, integerOf(value[0]!)!);
    return true;
  }

  private isDefined(name: string): boolean | undefined {
    const { parameters, mayBeDefined } = this.environment;
    if (this.macros.has(name) || this.defaults.has(name)) return true;
    if (this.removed.has(name)) return false;
    return parameters.includes(name) || (mayBeDefined(name) ? undefined : false);
  }

  private holds(test: readonly string[]): boolean {
    const line = test.join(" ").replace(/\bdefined (?:\( (\S+) \)|(\S+))/g, (_, a?: string, b?: string) => {
      const isDefined = this.isDefined((a ?? b)!);
      return isDefined === undefined ? `${a ?? b}$defined` : String(Number(isDefined));
    });
    const words = this.expander.expanded(plain(wordsOf(line))).map(({ text }) => text);
    const lookUp = (name: string): number | undefined => {
      if (name.endsWith("$defined")) return Number(this.ask(name));
      if (name === "true" || name === "false") return Number(name === "true");
      return this.isDefined(name) === false ? 0 : undefined;
    };
    const isFormula = !words.some((word, index) => word.startsWith("'") || (isName(word) && words[index + 1] === "("));
    const value = isFormula ? evaluate(formulaOf(words), lookUp) : undefined;
    return value === undefined ? this.ask(words.join(" ")) : value !== 0;
  }

  /** The same question gets the same answer throughout a reading. */
  private ask(question: string): boolean {
    if (!this.answered.has(question))
      this.answered.set(question, this.answers[this.forks.push(this.expander.site) - 1] ?? false);
    return this.answered.get(question)!;
  }
}

function plain(words: readonly string[]): Word[] {
  return words.map((text) => ({ text, gap: " " }));
}
