import type { Declaration, Declarator } from "./declarations.js";
import type { Tokens } from "./tokens.js";

export type Space = "GLOBAL" | "SHARED" | "CONSTANT";

/** In a traced build variables lie this far apart, so that a stray access falls between them. */
const SPACING: Readonly<Record<Space, number>> = { SHARED: 65_536, GLOBAL: 4096, CONSTANT: 4096 };

/** Makes variables in a GPU's memories into plain ones that the runtime knows of. */
export class Variables {
  constructor(
    private readonly tokens: Tokens,
    private readonly isTraced: boolean,
  ) {}

  /** Groups run one at a time, so a group's memory can be static. `chosen` are the declarators that are in it. */
  share(declaration: Declaration, atFileScope: boolean, chosen: readonly Declarator[] = declaration.declarators): void {
    const { tokens } = this;
    const { start, declarators, words } = declaration;
    const storage = (declarator: Declarator): string =>
      chosen.includes(declarator) && !words.has("static") ? "static" : "";
    const type = tokens.all
      .slice(start, declarators[0]!.start)
      .map(({ text }) => text)
      .join(" ");
    for (const [index, declarator] of declarators.entries()) {
      const next = declarators[index + 1];
      if (next && chosen.length < declarators.length) tokens.replace(declarator.end, `; ${storage(next)} ${type} `);
    }
    let first = start;
    while (tokens.word(first) === "alignas" || tokens.all[first]!.text.trim() === "") {
      first = tokens.word(first) === "alignas" ? tokens.skip(first + 1) : first + 1;
    }
    tokens.prepend(first, storage(declarators[0]!));
    this.announce({ ...declaration, declarators: chosen }, "SHARED", atFileScope, declarators.at(-1)!.end);
  }

  announce(
    { declarators }: Declaration,
    space: Space,
    atFileScope: boolean,
    end: number = declarators.at(-1)!.end,
  ): void {
    const { tokens } = this;
    const calls = declarators.map((declarator) => {
      const { word, text } = tokens.all[declarator.name]!;
      if (this.isTraced) tokens.prepend(declarator.bounded, ` __attribute__((aligned(${SPACING[space]})))`);
      return `ks_declare(&${text}, sizeof ${text}, alignof(decltype(${text})), "${word}", ks::${space});`;
    });
    const statements = calls.join(" ");
    tokens.append(
      end,
      atFileScope ? `__attribute__((constructor)) static void ks_declare_${end}() { ${statements} }` : statements,
    );
  }

  /** The compiler does not instrument loads from what it knows to be constant, so a traced build hides that of a table. */
  exposeTable(declaration: Declaration): boolean {
    const { tokens } = this;
    const { start, declarators } = declaration;
    if (!this.isTraced || !declarators.every(({ name, isPointer }) => !isPointer && tokens.word(name + 1) === "["))
      return false;
    for (const index of tokens.outline(start, declarators[0]!.start))
      if (tokens.word(index) === "const") tokens.drop(index);
    return true;
  }

  /** `extern __shared__ T name[];` becomes a pointer into the launch's dynamic shared memory. */
  pointAtDynamic({ start, declarators }: Declaration): void {
    const { tokens } = this;
    const { end } = declarators.at(-1)!;
    for (const index of tokens.outline(start, end)) {
      if (tokens.word(index) === "extern") tokens.replace(index, "typedef");
      if (/^(__attribute__|alignas)$/.test(tokens.word(index))) tokens.drop(index, tokens.skip(index + 1));
    }
    for (const { name } of declarators) {
      const [word, type] = [tokens.word(name), `ks_dynamic_${name}`];
      const object = `(*(${type} *)ks_dynamic_shared)`;
      tokens.replace(name, type);
      tokens.append(
        end,
        tokens.word(name + 1) === "[" ? `auto *const ${word} = &${object}[0];` : `auto &${word} = ${object};`,
      );
    }
  }
}
