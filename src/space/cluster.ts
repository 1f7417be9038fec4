import type { Constraint } from "./constraint.js";
import type { Parameter } from "./parameter.js";

/**
 * Parameters that constraints tie together. Clusters are independent of each other, so a space is the product of
 * its clusters and only they need listing.
 */
export interface Cluster {
  /** All the parameters of the space. */
  readonly parameters: readonly Parameter[];
  /** Positions of this cluster's parameters, in the order in which they are bound. */
  readonly order: readonly number[];
  /** For each step of `order`, the constraints whose last parameter it binds, and the monotone ones that read it. */
  readonly checks: readonly (readonly Constraint[])[];
  readonly constraints: readonly Constraint[];
}

/** Splits a space into clusters, in the order of their first parameters. */
export function clustersOf(parameters: readonly Parameter[], constraints: readonly Constraint[]): Cluster[] {
  const roots = parameters.map((_, position) => position);
  const rootOf = (position: number): number => (roots[position] === position ? position : rootOf(roots[position]!));
  const scopes = new Map(constraints.map((constraint) => [constraint, scopeOf(constraint, parameters)]));
  for (const scope of scopes.values()) {
    const joined = scope.map(rootOf);
    const first = Math.min(...joined);
    for (const root of joined) roots[root] = first;
  }
  return [...new Set(roots.map(rootOf))].map((root) => {
    const own = new Map([...scopes].filter(([, scope]) => rootOf(scope[0]!) === root));
    const order = own.size === 0 ? [root] : bindingOrder([...own.values()], parameters);
    const checks = order.map((): Constraint[] => []);
    for (const [constraint, scope] of own) {
      const levels = scope.map((position) => order.indexOf(position));
      for (const level of constraint.monotone ? levels : [Math.max(...levels)]) checks[level]!.push(constraint);
    }
    return { parameters, order, checks, constraints: [...own.keys()] };
  });
}

/** A parameter with one value ties nothing together. A constraint that reads no other goes with the first. */
function scopeOf({ reads }: Constraint, parameters: readonly Parameter[]): number[] {
  const scope = parameters.flatMap(({ values }, position) => (reads[position] && values.length > 1 ? [position] : []));
  return scope.length > 0 ? scope : [0];
}

/** Completes the cheapest constraint first, again and again, so that branches are cut near the root. */
function bindingOrder(scopes: readonly number[][], parameters: readonly Parameter[]): number[] {
  const order = new Set<number>();
  const cost = (scope: readonly number[]): number => cartesianSize(scope.map((position) => parameters[position]!));
  for (let open = scopes; open.length > 0; ) {
    const cheapest = open.reduce((best, scope) => (cost(scope) < cost(best) ? scope : best));
    for (const position of cheapest) order.add(position);
    open = open.map((scope) => scope.filter((position) => !order.has(position))).filter((scope) => scope.length > 0);
  }
  return [...order];
}

export function cartesianSize(parameters: readonly Parameter[]): number {
  return parameters.reduce((product, { values }) => product * values.length, 1);
}
