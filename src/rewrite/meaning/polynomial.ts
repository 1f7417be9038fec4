import type { Node } from "../syntax/tree.js";
import type { Variable } from "./routine.js";

/** A whole number that algebra does not look into. */
export interface Atom {
  /** The same for two that are sure to be equal. */
  readonly key: string;
  /** An expression of the program, or else text of our own. */
  readonly source: Node | string;
  readonly variables: readonly Variable[];
  /** The same value in other terms, for a variable or a named constant. */
  readonly definition?: (() => Polynomial | undefined) | undefined;
}

export interface Term {
  readonly coefficient: number;
  /** In the order in which they were written. */
  readonly atoms: readonly Atom[];
}

/** An index as a sum of products. It equals the C expression modulo 2^32, whatever the types and the order. */
export class Polynomial {
  readonly terms: readonly Term[];

  constructor(terms: readonly Term[]) {
    const joined = new Map<string, Term>();
    for (const { coefficient, atoms } of terms) {
      const key = atoms
        .map((atom) => atom.key)
        .sort()
        .join("\n");
      const known = joined.get(key);
      joined.set(key, { coefficient: coefficient + (known?.coefficient ?? 0), atoms: known?.atoms ?? atoms });
    }
    this.terms = [...joined.values()].filter(({ coefficient }) => coefficient !== 0);
  }

  static of(value: number | Atom): Polynomial {
    return new Polynomial([
      typeof value === "number" ? { coefficient: value, atoms: [] } : { coefficient: 1, atoms: [value] },
    ]);
  }

  get atoms(): Atom[] {
    return [...new Map(this.terms.flatMap(({ atoms }) => atoms.map((atom) => [atom.key, atom] as const))).values()];
  }

  /** The term without atoms. */
  get offset(): number {
    return this.terms.find(({ atoms }) => atoms.length === 0)?.coefficient ?? 0;
  }

  get isConstant(): boolean {
    return this.terms.every(({ atoms }) => atoms.length === 0);
  }

  /** Whether it is small enough to be written out, with every coefficient an `int`. */
  get isTame(): boolean {
    return (
      this.terms.length <= 64 &&
      this.terms.every(({ coefficient, atoms }) => Math.abs(coefficient) < 2 ** 31 && atoms.length <= 8)
    );
  }

  plus(other: Polynomial, sign: number = 1): Polynomial {
    return new Polynomial([
      ...this.terms,
      ...other.terms.map((term) => ({ ...term, coefficient: sign * term.coefficient })),
    ]);
  }

  times(other: Polynomial): Polynomial {
    const product = (a: Term, b: Term): Term => ({
      coefficient: a.coefficient * b.coefficient,
      atoms: [...a.atoms, ...b.atoms],
    });
    return new Polynomial(this.terms.flatMap((a) => other.terms.map((b) => product(a, b))));
  }

  equals(other: Polynomial): boolean {
    return this.plus(other, -1).terms.length === 0;
  }

  /** Stays as it is where the result would not be tame. */
  mapped(replacement: (atom: Atom, term: Term) => Polynomial | undefined): Polynomial {
    let sum = Polynomial.of(0);
    for (const term of this.terms) {
      let product = Polynomial.of(term.coefficient);
      for (const atom of term.atoms) {
        product = product.times(replacement(atom, term) ?? Polynomial.of(atom));
        if (!product.isTame) return this;
      }
      sum = sum.plus(product);
    }
    return sum.isTame ? sum : this;
  }

  /** With the definition put in for each atom that is `wanted`, and for those in that. */
  unfolded(wanted: (atom: Atom) => boolean = () => true): Polynomial {
    const next = this.mapped((atom) => (wanted(atom) ? atom.definition?.() : undefined));
    return next.equals(this) ? this : next.unfolded(wanted);
  }

  /** Those terms that `divisor` divides, divided by it. */
  over(divisor: Term): Polynomial {
    const quotients = this.terms.flatMap(({ coefficient, atoms }) => {
      const left = [...atoms];
      for (const { key } of divisor.atoms) {
        const index = left.findIndex((atom) => atom.key === key);
        if (index < 0) return [];
        left.splice(index, 1);
      }
      return coefficient % divisor.coefficient === 0
        ? { coefficient: coefficient / divisor.coefficient, atoms: left }
        : [];
    });
    return new Polynomial(quotients);
  }

  /** `textOf` must give an atom in a form that can be multiplied. */
  text(textOf: (atom: Atom) => string): string {
    const rank = ({ coefficient, atoms }: Term): number => (atoms.length === 0 ? 2 : Number(coefficient < 0));
    const signed = this.terms
      .toSorted((a, b) => rank(a) - rank(b))
      .map(({ coefficient, atoms }) => {
        const factors = [
          ...atoms.map(textOf),
          ...(Math.abs(coefficient) === 1 && atoms.length > 0 ? [] : [Math.abs(coefficient)]),
        ];
        return `${coefficient < 0 ? "-" : "+"} ${factors.join(" * ")}`;
      });
    return signed.join(" ").replace(/^\+ /, "").replace(/^- /, "-") || "0";
  }
}
