import { InputError } from "../errors/input-error.js";
import type { Configuration } from "../space/parameter.js";
import { distanceBetweenSizes, requireSize, type Size } from "./size.js";

export const CHOICES_VERSION: number = 1;

/** A distance must be below this share of another to beat it, so that rounding never settles a tie. */
export const NEARER: number = 0.999999999999;

/** The best configuration for one device and size. */
export interface ExportedChoice {
  readonly device: string;
  readonly size: Size;
  readonly configuration: Configuration;
  readonly timeMs: number;
}

/** What `kernelsmith export` writes as JSON. */
export interface ChoiceTable {
  readonly version: number;
  readonly name: string;
  readonly kernels: readonly string[];
  readonly choices: readonly ExportedChoice[];
}

/**
 * The configuration for the nearest size on the most similar device, from an exported JSON file.
 *
 * @example
 * const table = JSON.parse(readFileSync("blur.json", "utf8"));
 * const { WG_X, WG_Y } = nearestChoice(table, "NVIDIA A100", { width: 640, height: 480 });
 */
export function nearestChoice(table: ChoiceTable, device: string, size: Size = {}): Configuration {
  requireTable(table);
  if (typeof device !== "string") throw new InputError("give the device by its name, such as tuner.device.name.");
  requireSize(size);
  const { choices } = table;
  // A name that no choice has is equally far from all, and would only drown small differences.
  const known = Object.entries(size).filter(([name]) => choices.some((choice) => Object.hasOwn(choice.size, name)));
  const wanted = Object.fromEntries(known);
  let best = { choice: choices[0]!, likeness: -1, distance: 0 };
  for (const choice of choices) {
    const likeness = likenessOf(device, choice.device);
    const distance = distanceBetweenSizes(wanted, choice.size);
    if (likeness > best.likeness || (likeness === best.likeness && distance < best.distance * NEARER)) {
      best = { choice, likeness, distance };
    }
  }
  return best.choice.configuration;
}

function requireTable(table: ChoiceTable): void {
  if (table?.version > CHOICES_VERSION) {
    throw new InputError(`the table is of version ${table.version}, after ${CHOICES_VERSION}. Update kernelsmith.`);
  }
  const isChoice = (choice: ExportedChoice): boolean =>
    typeof choice?.device === "string" && Boolean(choice.size && choice.configuration);
  const choices = table?.version === CHOICES_VERSION && Array.isArray(table.choices) ? table.choices : [];
  if (choices.length === 0 || !choices.every(isChoice)) {
    throw new InputError("the table must be the parsed contents of a JSON file that `kernelsmith export` wrote.");
  }
}

function likenessOf(a: string, b: string): number {
  if (a === b) return Infinity;
  const others = wordsOf(b);
  return [...wordsOf(a)].filter((word) => others.has(word)).length;
}

/** Only ASCII makes words, so that an exported C header can agree without a locale. */
function wordsOf(name: string): Set<string> {
  return new Set(name.match(/[A-Za-z0-9]+/g)?.map((word) => word.toLowerCase()));
}
