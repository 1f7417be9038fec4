import type { Place } from "../gpu/trace.js";
import type { Finding, FindingKind } from "./inspection.js";

/** A finding, and the time that it may waste at the GPU's peak rates. That only puts findings in order. */
export interface Waste {
  readonly finding: Finding;
  readonly ms: number;
}

export function wasteAt(
  { file, line, caller }: Place & { readonly caller?: Place | undefined },
  kind: FindingKind,
  ms: number,
  message: string,
  cure: string,
): Waste {
  return { finding: { kind, severity: "slow", file, line, message, cure, related: caller }, ms };
}
