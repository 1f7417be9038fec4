import { abridged, InputError } from "../../errors/input-error.js";
import { type Clause, type Expression, MAX_DEPTH, tooDeep } from "./syntax.js";
import { type Token, tokensOf } from "./tokens.js";

const MAX_CHARACTERS = 200_000;

const COMPARISONS = ["==", "!=", "<", "<=", ">", ">=", "in", "not in", "is", "is not"];
/** Python's operators, loosest first. The prefixes are named so that no token matches them. */
const LEVELS = [
  ["or"],
  ["and"],
  ["prefix not"],
  COMPARISONS,
  ["|"],
  ["^"],
  ["&"],
  ["<<", ">>"],
  ["+", "-"],
  ["*", "/", "//", "%"],
  ["prefix sign"],
  ["**"],
];
const LEVEL_OF: ReadonlyMap<string, number> = new Map(
  LEVELS.flatMap((level, index) => level.map((text) => [text, index])),
);
const BRACKETS: ReadonlyMap<string, string> = new Map([
  ["(", ")"],
  ["[", "]"],
  ["{", "}"],
]);
const NAME = /^(?!(?:and|or|not|in|is|if|else|for|lambda)\b)[A-Za-z_]/;

/**
 * Parses one Python expression. A parser for all of Python takes longer to warm up than most spaces take to build,
 * so this reads only what we evaluate.
 */
export function parseExpression(text: string): Expression {
  if (text.length > MAX_CHARACTERS) throw new InputError(`is longer than ${MAX_CHARACTERS} characters.`);
  const parser = new Parser(tokensOf(text));
  if (parser.takes("")) throw new InputError("is empty.");
  return parser.group("", false);
}

class Parser {
  private position: number = 0;
  private depth: number = 0;
  /** Of all comprehensions together, since each is a level when they run. */
  private clauses: number = 0;

  constructor(private readonly tokens: readonly Token[]) {}

  takes(text: string): boolean {
    const found = this.next.text === text;
    if (found) this.position++;
    return found;
  }

  /** What stands between brackets: a list, a comprehension, or unless `isList`, one expression. */
  group(closing: string, isList: boolean): Expression {
    const items: Expression[] = [];
    while (!this.takes(closing)) {
      const item = this.element();
      const alone = items.length === 0 && this.next.text !== ",";
      if (alone && (!isList || item.generated)) {
        this.expect(closing);
        return item.expression;
      }
      items.push(item.expression);
      if (this.next.text !== closing) this.expect(",");
    }
    return { kind: "list", items };
  }

  private get next(): Token {
    return this.tokens[this.position]!;
  }

  private element(): { expression: Expression; generated: boolean } {
    const item = this.conditional();
    const clauses: Clause[] = [];
    while (this.next.text === "for" || (clauses.length > 0 && this.next.text === "if")) {
      const variable = this.takes("if") ? undefined : this.loopVariable();
      clauses.push({ variable, expression: this.above(-1) });
      if (++this.clauses > MAX_DEPTH) throw new InputError(`has more than ${MAX_DEPTH} clauses in its comprehensions.`);
    }
    const generated = clauses.length > 0;
    return { expression: generated ? { kind: "comprehension", item, clauses } : item, generated };
  }

  private loopVariable(): string {
    this.expect("for");
    const name = this.name();
    this.expect("in");
    return name;
  }

  private conditional(): Expression {
    const yes = this.above(-1);
    if (!this.takes("if")) return yes;
    const test = this.above(-1);
    this.expect("else");
    return { kind: "conditional", test, yes, no: this.nested(() => this.conditional()) };
  }

  /** An operand, with all the operators that bind tighter than level `floor`. */
  private above(floor: number): Expression {
    return this.nested(() => {
      let left = this.operand();
      for (let level = this.level(); level > floor; level = this.level()) {
        const [operators, operands]: [string[], Expression[]] = [[], [left]];
        do {
          const { text } = this.tokens[this.position++]!;
          operators.push(text);
          operands.push(this.above(text === "**" ? level - 1 : level));
        } while (LEVELS[level] === COMPARISONS && this.level() === level);
        left =
          operators.length > 1
            ? { kind: "chain", operators, operands }
            : { kind: "binary", operator: operators[0]!, left, right: operands[1]! };
        this.depth++;
      }
      return left;
    });
  }

  private level(): number {
    return LEVEL_OF.get(this.next.text) ?? -1;
  }

  private operand(): Expression {
    const { text } = this.next;
    if (["not", "-", "+", "~"].some((prefix) => this.takes(prefix))) {
      return {
        kind: "unary",
        operator: text,
        operand: this.above(LEVEL_OF.get(text === "not" ? "prefix not" : "prefix sign")!),
      };
    }
    let items = this.atom();
    while (this.takes("[")) {
      items = { kind: "index", items, index: this.conditional() };
      this.expect("]");
      this.depth++;
    }
    return items;
  }

  private atom(): Expression {
    const { text, value } = this.next;
    if (value !== undefined && this.takes(text)) return { kind: "constant", value };
    if (BRACKETS.has(text) && this.takes(text)) return this.group(BRACKETS.get(text)!, text !== "(");
    const name = this.name();
    if (!this.takes("(")) return { kind: "name", name };
    const inside = this.group(")", true);
    return { kind: "call", name: name.replace(/^math\./, ""), args: inside.kind === "list" ? inside.items : [inside] };
  }

  private name(): string {
    if (!NAME.test(this.next.text) || this.next.value !== undefined) throw this.unexpected();
    return this.tokens[this.position++]!.text;
  }

  private nested(read: () => Expression): Expression {
    const { depth } = this;
    if (++this.depth > MAX_DEPTH) throw tooDeep();
    const expression = read();
    this.depth = depth;
    return expression;
  }

  private expect(text: string): void {
    if (!this.takes(text)) throw this.unexpected();
  }

  private unexpected(): InputError {
    const { text, offset } = this.next;
    if (text === "") return new InputError("is not valid Python: it ends too soon.");
    const place = `${abridged(text, 20)} at character ${offset + 1}`;
    return new InputError(`is not valid Python, or not in the part of it that is evaluated: see the ${place}.`);
  }
}
