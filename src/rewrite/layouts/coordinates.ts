// Splits a flat index into one for each dimension. Any split that adds up is right, since the generated code carries
// what is out of range; a good one spares it that.
import type { Extent } from "../annotations.js";
import type { Carried, Frame } from "../frames.js";
import { Algebra } from "../meaning/algebra.js";
import type { Access } from "../meaning/flow.js";
import { offsetOf } from "../meaning/offsets.js";
import { Polynomial, type Term } from "../meaning/polynomial.js";

/** Outermost first. None if the index must stay as it is, in the innermost. */
export function coordinatesOf<F extends Carried>(
  { flow, known }: Frame<F>,
  access: Access<F>,
  extents: readonly Extent[],
): Polynomial[] | undefined {
  const algebra = new Algebra(flow.routine, access.node.from);
  let rest = offsetOf(flow, access);
  const coordinates: Polynomial[] = [];
  for (const { formula, parameters } of extents.slice(1).reverse()) {
    if (!parameters.every((name) => known.has(name))) return undefined;
    const extent = algebra.ofFormula(formula, (name) => known.get(name));
    if (!rest || !extent?.terms.length) return undefined;
    const [quotient, remainder] = divided(rest, extent);
    coordinates.unshift(remainder);
    rest = quotient;
  }
  const isSplit = rest && [rest, ...coordinates.slice(0, -1)].some(({ terms }) => terms.length > 0);
  return isSplit && [rest!, ...coordinates].every(({ isTame }) => isTame) ? [rest!, ...coordinates] : undefined;
}

function divided(given: Polynomial, extent: Polynomial): [quotient: Polynomial, remainder: Polynomial] {
  const lead = extent.terms.toSorted((a, b) => b.atoms.length - a.atoms.length)[0]!;
  const dividend = exposed(given, lead);
  const variable = dividend.plus(Polynomial.of(dividend.offset), -1);
  let quotient = variable.over(lead);
  if (extent.isConstant) {
    // Beside a variable, -1 is the neighbour; alone, it is the last field of the record before.
    const isAlone = variable.equals(quotient.times(extent));
    quotient = quotient.plus(Polynomial.of((isAlone ? Math.floor : Math.trunc)(dividend.offset / extent.offset)));
  }
  return [quotient, dividend.plus(quotient.times(extent), -1)];
}

/** Writes out those variables, and only those, that hide a multiple of `lead`. */
function exposed(polynomial: Polynomial, lead: Term): Polynomial {
  const hasMultiple = (each: Polynomial): boolean => each.over(lead).terms.length > 0;
  const next = polynomial.mapped((atom, term) => {
    const alone = new Polynomial([term]);
    if (hasMultiple(alone) || !hasMultiple(alone.unfolded())) return undefined;
    const suffices = ({ key }: typeof atom): boolean =>
      hasMultiple(alone.mapped((each) => (each.key === key ? Polynomial.of(each).unfolded() : undefined)));
    const chosen = term.atoms.findLast(suffices);
    return !chosen || chosen === atom ? atom.definition?.() : undefined;
  });
  return next.equals(polynomial) ? polynomial : exposed(next, lead);
}
