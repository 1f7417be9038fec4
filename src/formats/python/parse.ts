import { parser } from "@lezer/python";
import { abridged, InputError } from "../../errors/input-error.js";
import { type Clause, type Expression, grouped, type Term } from "./syntax.js";
import { fromBigInt, type Py } from "./values.js";

type Node = ReturnType<typeof parser.parse>["topNode"];

const MAX_CHARACTERS = 200_000;
const MAX_DEPTH = 200;
const PUNCTUATION = new Set(["(", ")", "[", "]", "{", "}", ",", "Comment"]);
const ESCAPES: Readonly<Record<string, string>> = { n: "\n", t: "\t", "\\": "\\", "'": "'", '"': '"' };

/** Parses one Python expression. */
export function parseExpression(written: string): Expression {
  if (written.length > MAX_CHARACTERS) throw new InputError(`is longer than ${MAX_CHARACTERS} characters.`);
  // Most expressions are plain lists of small integers, which need not wait for the parser to warm up.
  if (/^\[(\d{1,15}, ?)*\d{1,15}\]$/.test(written))
    return { kind: "constant", value: written.match(/\d+/g)!.map(Number) };
  // The brackets let it span lines, and leave no room for a statement.
  const text = `(${written}\n)`;
  const tree = parser.parse(text);
  tree.iterate({
    enter({ type, from }) {
      if (type.isError)
        throw new InputError(`is not valid Python, at character ${Math.min(from, written.length + 1)}.`);
    },
  });
  const root = tree.topNode.firstChild?.firstChild;
  if (written.trim() === "" || root?.to !== text.length || root.firstChild?.name !== "(")
    throw new InputError("is not a Python expression.");
  return new Reader(text).expression(root, 0);
}

class Reader {
  constructor(private readonly text: string) {}

  expression(node: Node, depth: number): Expression {
    const parts = partsOf(node, depth);
    const read = (part: Node | undefined): Expression => this.expression(part!, depth + 1);
    switch (node.name) {
      case "Number":
      case "String":
      case "Boolean":
      case "None":
        return { kind: "constant", value: this.literal(node) };
      case "VariableName":
        return { kind: "name", name: this.source(node) };
      case "ParenthesizedExpression":
        return read(parts[0]);
      case "UnaryExpression":
      case "BinaryExpression":
        return grouped(this.terms(node, depth));
      case "ConditionalExpression":
        return { kind: "conditional", yes: read(parts[0]), test: read(parts[2]), no: read(parts[4]) };
      case "ArrayExpression":
      case "TupleExpression":
      case "SetExpression":
        return { kind: "list", items: parts.map(read) };
      case "ArrayComprehensionExpression":
      case "ComprehensionExpression":
        return this.comprehension(node, depth);
      case "CallExpression": {
        const args = partsOf(parts[1]!, depth);
        const name = this.source(parts[0]!).replace(/^math\./, "");
        const generator = args[1]?.name === "for";
        return { kind: "call", name, args: generator ? [this.comprehension(parts[1]!, depth)] : args.map(read) };
      }
      case "MemberExpression": {
        if (/^math\.\w+$/.test(this.source(node))) return { kind: "name", name: this.source(node) };
        const index = parts[1]?.name === "Subscript" ? partsOf(parts[1], depth) : parts.slice(1);
        if (index.length !== 1) throw this.unsupported(node);
        return { kind: "index", items: read(parts[0]), index: read(index[0]) };
      }
      default:
        throw this.unsupported(node);
    }
  }

  private terms(node: Node, depth: number): Term[] {
    if (node.name !== "UnaryExpression" && node.name !== "BinaryExpression") return [this.expression(node, depth + 1)];
    const parts = partsOf(node, depth);
    const left = node.name === "BinaryExpression" ? this.terms(parts.shift()!, depth + 1) : [];
    const right = this.terms(parts.pop()!, depth + 1);
    const operator = parts.map((part) => this.source(part)).join(" ");
    if (operator === "@" || operator === "<>") throw this.unsupported(node);
    return [...left, operator, ...right];
  }

  private comprehension(node: Node, depth: number): Expression {
    const [item, ...rest] = partsOf(node, depth);
    const clauses: Clause[] = [];
    while (rest.length > 0) {
      const loop = rest[0]!.name === "for" && rest[1]?.name === "VariableName" && rest[2]?.name === "in";
      if (!loop && rest[0]!.name !== "if") throw this.unsupported(node);
      const parts = rest.splice(0, loop ? 4 : 2);
      clauses.push({
        variable: loop ? this.source(parts[1]!) : undefined,
        expression: this.expression(parts.at(-1)!, depth + 1),
      });
    }
    if (clauses.length > MAX_DEPTH) throw tooDeep();
    return { kind: "comprehension", item: this.expression(item!, depth + 1), clauses };
  }

  private literal(node: Node): Py {
    const text = this.source(node);
    if (node.name === "None") return null;
    if (node.name === "Boolean") return text === "True";
    if (node.name === "String") {
      const body = /^(['"])(?!\1\1)(.*)\1$/s.exec(text)?.[2];
      if (body === undefined) throw this.unsupported(node);
      return body.replace(/\\(.)/g, (whole, letter: string) => ESCAPES[letter] ?? whole);
    }
    const digits = text.replaceAll("_", "");
    if (/^(\d+|0[xob]\w+)$/i.test(digits)) return fromBigInt(BigInt(digits));
    if (Number.isNaN(Number(digits))) throw this.unsupported(node);
    return Number(digits);
  }

  private source({ from, to }: Node): string {
    return this.text.slice(from, to);
  }

  private unsupported(node: Node): InputError {
    return new InputError(
      `uses ${abridged(this.source(node), 40)}, which is outside the part of Python that is evaluated.`,
    );
  }
}

function partsOf(node: Node, depth: number): Node[] {
  if (depth > MAX_DEPTH) throw tooDeep();
  const parts: Node[] = [];
  for (let part = node.firstChild; part; part = part.nextSibling) if (!PUNCTUATION.has(part.name)) parts.push(part);
  return parts;
}

function tooDeep(): InputError {
  return new InputError(`is nested more than ${MAX_DEPTH} deep.`);
}
