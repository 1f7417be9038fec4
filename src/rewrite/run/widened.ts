import type { Constraint } from "../../space/constraint.js";
import type { Parameter } from "../../space/parameter.js";

/** A constraint for a longer list of parameters. It knows them by position, so the new ones must come last. */
export function widened(constraint: Constraint, parameters: readonly Parameter[]): Constraint {
  const reads = new Uint8Array(parameters.length);
  reads.set(constraint.reads);
  const holds: Constraint["holds"] = (values) => {
    try {
      return constraint.holds(values);
    } finally {
      reads.set(constraint.reads);
    }
  };
  return { ...constraint, reads, holds };
}
