import { cTarget } from "./c/target.js";
import type { Target } from "./target.js";

/** By back end. */
export const TARGETS: Readonly<Record<string, Target>> = {
  c: cTarget,
};
