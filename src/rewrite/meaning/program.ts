import { InputError } from "../../errors/input-error.js";
import { type Formula, formulaOf, substituted } from "../syntax/formula.js";
import type { Span } from "../syntax/macros.js";
import type { Parse } from "../syntax/parser.js";
import type { Reading } from "../syntax/readings.js";
import { type Node, STRUCTS } from "../syntax/tree.js";
import type { Refusal, Unit } from "../syntax/unit.js";
import { type Declared, named, scalarBytesOf, type Type } from "./types.js";

/** From cuComplex.h and cufft.h. */
const COMPLEX = /^cu(?:fft)?(?:Float|(Double))?Complex$/;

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
      const sized = words.join(" ").replace(/sizeof \( ([\w ]+) \)/g, (all, name) => `${scalarBytesOf(name) ?? all}`);
      return substituted(formulaOf(sized.split(" ")), (name) => this.constant(name));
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
    const name = this.nameOf(specifier);
    const [template] = declaration.upTo().filter((each) => each.is("template_declaration"));
    if (template && templateNamesOf(template).includes(name))
      return { ...named(`${name} (a template's)`), qualifiers: own };
    const isTag = specifier.is(...STRUCTS);
    const struct = isTag && specifier.child("body") ? specifier : undefined;
    const base = (isTag ? undefined : this.typedefs.get(name)) ?? named(name);
    // It gives a reference for anything but a plain name.
    const isReference =
      base.isReference || (specifier.word === "decltype" && !/^decltype \( (?!auto )\w+ \)$/.test(name));
    // `const` on a pointer's typedef is about the pointer.
    const qualifiers = [...base.qualifiers, ...own.filter((word) => base.pointers === 0 || word !== "const")];
    return { ...base, isReference, struct: struct ?? base.struct ?? this.structs.get(base.name), qualifiers };
  }

  private nameOf(specifier: Node): string {
    const [tag, base] = [specifier.child("name"), specifier.child("base")];
    if (specifier.is("enum_specifier") && specifier.child("body")) return base ? this.nameOf(base) : "enum";
    if (specifier.is("qualified_identifier")) {
      // One name for one type, however it is reached.
      const [last, whole] = [this.wordsIn(specifier).at(-1)!, this.wordsIn(specifier).slice(-3).join("")];
      return (this.structs.get(last) ?? this.typedefs.get(last) ?? scalarBytesOf(last)) ? last : whole;
    }
    if (specifier.is("template_type")) return this.wordsIn(specifier).join("");
    if (tag) return tag.word;
    if (specifier.child("body")) return `${specifier.word} at ${specifier.from}`;
    const text = this.wordsIn(specifier).join(" ");
    return text.replace(COMPLEX, (_, double) => (double ? "double2" : "float2"));
  }

  /** An attribute may make a vector of it, or change its size in ways that are not followed. */
  private withAttributes(definition: Node, { name, type }: Declared): Type {
    const { from, to } = this.spanOf(definition);
    const text = type.struct ? "" : this.wordsIn({ from, to }).join(" ");
    const parts = /ext_vector_type_* \( (\d+)/.exec(text)?.[1];
    return text.includes("__attribute__") ? { ...type, name: parts ? type.name + parts : name!.word } : type;
  }

  private note(node: Node): void {
    const once = <T>(table: Map<string, T | undefined>, name: Node | undefined, value: T): void => {
      if (!name) return;
      const scope = node.parent!.upTo().find((each) => each.is("namespace_definition", ...STRUCTS));
      for (const key of [name.word, ...(scope ? [`${scope.child("name")?.word}::${name.word}`] : [])])
        table.set(key, table.has(key) ? undefined : value);
    };
    if (node.is("type_definition"))
      for (const each of this.declaredBy(node)) once(this.typedefs, each.name, this.withAttributes(node, each));
    if (node.is("enum_specifier") && node.child("body")) {
      // `typedef enum Kind { … } Kind` is one meaning, not two.
      const aliases = node.parent!.is("type_definition") ? this.declaredBy(node.parent!) : [];
      if (!aliases.some(({ name }) => name?.word === node.child("name")?.word))
        once(this.typedefs, node.child("name"), named(this.nameOf(node)));
    }
    if (node.is("alias_declaration"))
      once(this.typedefs, node.child("name"), this.declaredBy(node.child("type")!)[0]!.type);
    if (node.is(...STRUCTS) && node.child("body")) once(this.structs, node.child("name"), node);
    if (node.is("enumerator_list")) {
      let last: Formula | undefined = -1;
      for (const enumerator of node.children) {
        const value = enumerator.child("value");
        last = value ? this.formula(this.wordsIn(value)) : typeof last === "number" ? last + 1 : undefined;
        once(this.constants, enumerator.child("name"), last);
      }
    }
    const initial = node.is("field_declaration") ? node.child("default_value") : undefined;
    for (const { name, type } of initial ? this.declaredBy(node) : [])
      if (type.qualifiers.includes("static") && isFixed(type))
        once(this.constants, name, this.formula(this.wordsIn(initial!)));
    if (!node.is("declaration", "function_definition") || node.upTo().some((each) => each.is("compound_statement")))
      return;
    for (const { name, type, declarator, value } of this.declaredBy(node)) {
      if (!name) continue;
      if (declarator!.all("function_declarator", "operator_cast").length > 0)
        this.functions.set(name.word, [...(this.functions.get(name.word) ?? []), node]);
      else this.globals.set(name.word, type);
      if (value && isFixed(type)) once(this.constants, name, this.formula(this.wordsIn(value)));
    }
  }
}

function isFixed({ qualifiers, name }: Type): boolean {
  return /\bconst(?:ant|expr)?\b/.test(qualifiers.join(" ")) && /int|unsigned|long|size_t/.test(name);
}

/** The names of a template's parameters. */
export function templateNamesOf(template: Node): string[] {
  const parameters = template.is("template_declaration") ? template.child("parameters")!.children : [];
  return parameters.map((each) => (each.child("declarator") ?? each.child("name") ?? each.children[0])?.word ?? "");
}

function innerOf(declarator: Node): Node | undefined {
  const isWrapper = declarator.is("reference_declarator", "parenthesized_declarator");
  return isWrapper ? declarator.children[0] : declarator.child("declarator");
}

/** Of a function's definition or prototype. */
export function parameterListOf(declaration: Node): Node {
  return declaration.child("declarator")!.all("parameter_list")[0]!;
}
