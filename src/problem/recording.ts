import type { Parameter } from "../space/parameter.js";
import type { Result } from "./result.js";

/** The results of tuning one kernel on one device, by us or by another tool. */
export interface Recording {
  readonly kernel?: string | undefined;
  readonly device?: string | undefined;
  readonly parameters: readonly Parameter[];
  /** One for each configuration, in the order tried. */
  readonly results: readonly Result[];
}
