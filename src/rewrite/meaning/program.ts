import { InputError } from "../../errors/input-error.js";
import { type Formula, formulaOf, substituted } from "../syntax/formula.js";
import type { Span } from "../syntax/macros.js";
import type { Parse } from "../syntax/parser.js";
import type { Reading } from "../syntax/readings.js";
import type { Node } from "../syntax/tree.js";
import type { Refusal, Unit } from "../syntax/unit.js";
import { type Declared, named, type Type } from "./types.js";

/** One reading of a file, parsed, with what it declares outside its functions. */
export class Program {
  readonly root: Node;
  /** Definitions and prototypes, by name. */
  readonly functions = new Map<string, Node[]>();
  readonly globals = new Map<string, Type>();
  private readonly words: readonly string[];
  /** A name that is declared twice has no meaning that can be relied on. */
  private readonly typedefs = new Map<string, Type | undefined>();
  private readonly structs = new Map<string, Node | undefined>();
  private readonly constants = new Map<string, Formula | undefined>();

  constructor(
    readonly unit: Unit,
    readonly reading: Reading,
    readonly isOpenCL: boolean,
    parse: Parse,
  ) {
    ({ root: this.root, words: this.words } = parse(reading.tokens, isOpenCL));
    for (const node of this.root.all()) this.note(node);
  }

  refusal({ from }: Span, reason: string): Refusal {
    return this.unit.refusal(this.reading.tokens[Math.min(from, this.reading.tokens.length - 1)]?.site ?? 0, reason);
  }

  wordsIn({ from, to }: Span): string[] {
    return this.reading.tokens.slice(from, to).map(({ text }) => text);
  }

  /** With the qualifiers before it, which the tree lacks. */
  spanOf({ from, to }: Span): Span {
    while (this.words[from - 1] === "") from--;
    return { from, to };
  }

  /** Where `name` is used as a variable or function, whatever the tree makes of it. */
  mentionsOf(name: string, { from, to }: Span = this.root): number[] {
    const { tokens } = this.reading;
    const found: number[] = [];
    for (let at = from; at < Math.min(to, tokens.length); at++)
      if (tokens[at]!.text === name && ![".", "->"].includes(tokens[at - 1]?.text ?? "")) found.push(at);
    return found;
  }

  /** An enumerator or a constant outside any function, in terms of numbers and open macros. */
  constant(name: string): Formula | undefined {
    return this.constants.get(name);
  }

  /** Some words as a formula with the file's constants put in, if they are one. */
  formula(words: readonly string[]): Formula | undefined {
    try {
      return substituted(formulaOf(words), (name) => this.constant(name));
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  }

  /** Of a declaration, parameter, member, typedef, function or a cast's type. */
  declaredBy(declaration: Node): Declared[] {
    const base = this.baseOf(declaration);
    const declarators = declaration.children.filter(({ role }) => role === "declarator");
    if (declarators.length === 0) return [{ name: undefined, type: base, declarator: undefined, value: undefined }];
    return declarators.map((declarator) => {
      let { pointers, isReference } = base;
      let name: Node | undefined = declarator;
      const extents: (Node | undefined)[] = [];
      for (; name?.type.endsWith("declarator"); name = innerOf(name)) {
        if (name.type.includes("pointer")) pointers++;
        if (name.type.includes("array")) extents.unshift(name.child("size"));
        isReference ||= name.type.includes("reference");
      }
      const type = { ...base, pointers, isReference, extents: [...extents, ...base.extents] };
      return { name, type, declarator, value: declarator.child("value") };
    });
  }

  membersOf(struct: Node): Declared[] {
    const fields = struct.child("body")!.children.filter((each) => each.is("field_declaration"));
    return fields.flatMap((field) => this.declaredBy(field));
  }

  private baseOf(declaration: Node): Type {
    const specifier = declaration.child("type");
    if (!specifier) return named("");
    const lead = { from: this.spanOf(declaration).from, to: declaration.child("declarator")?.from ?? declaration.to };
    const around = [...this.wordsIn({ ...lead, to: specifier.from }), ...this.wordsIn({ ...lead, from: specifier.to })];
    const own = around.map((word) => word.replaceAll("__", ""));
    const name = specifier.is("enum_specifier") ? "enum" : (specifier.child("name")?.word ?? this.nameOf(specifier));
    const known = specifier.is("type_identifier", "primitive_type") ? this.typedefs.get(name) : undefined;
    const struct = specifier.is("struct_specifier") && specifier.child("body") ? specifier : undefined;
    const base = known ?? named(name);
    // `const` on a pointer's typedef is about the pointer.
    const qualifiers = [...base.qualifiers, ...own.filter((word) => base.pointers === 0 || word !== "const")];
    return { ...base, struct: struct ?? base.struct ?? this.structs.get(base.name), qualifiers };
  }

  private nameOf(specifier: Node): string {
    if (specifier.child("body")) return `${specifier.word} at ${specifier.from}`;
    return this.wordsIn(specifier).join(" ");
  }

  private note(node: Node): void {
    const once = <T>(table: Map<string, T | undefined>, name: Node | undefined, value: T): void => {
      if (name) table.set(name.word, table.has(name.word) ? undefined : value);
    };
    if (node.is("type_definition")) for (const { name, type } of this.declaredBy(node)) once(this.typedefs, name, type);
    if (node.is("alias_declaration"))
      once(this.typedefs, node.child("name"), this.declaredBy(node.child("type")!)[0]!.type);
    if (node.is("struct_specifier") && node.child("body")) once(this.structs, node.child("name"), node);
    if (node.is("enumerator_list")) {
      let last: Formula | undefined = -1;
      for (const enumerator of node.children) {
        const value = enumerator.child("value");
        last = value ? this.formula(this.wordsIn(value)) : typeof last === "number" ? last + 1 : undefined;
        once(this.constants, enumerator.child("name"), last);
      }
    }
    if (!node.is("declaration", "function_definition") || node.upTo().some((each) => each.is("compound_statement")))
      return;
    for (const { name, type, declarator, value } of this.declaredBy(node)) {
      if (!name) continue;
      if (declarator!.all("function_declarator").length > 0)
        this.functions.set(name.word, [...(this.functions.get(name.word) ?? []), node]);
      else this.globals.set(name.word, type);
      const isFixed =
        /\bconst(?:ant|expr)?\b/.test(type.qualifiers.join(" ")) && /int|unsigned|long|size_t/.test(type.name);
      if (value && isFixed) once(this.constants, name, this.formula(this.wordsIn(value)));
    }
  }
}

function innerOf(declarator: Node): Node | undefined {
  const isWrapper = declarator.is("reference_declarator", "parenthesized_declarator");
  return isWrapper ? declarator.children[0] : declarator.child("declarator");
}

/** Of a function's definition or prototype. */
export function parameterListOf(declaration: Node): Node {
  return declaration.child("declarator")!.all("parameter_list")[0]!;
}
