import { abridged } from "../../errors/input-error.js";
import { InputError } from "../../index.js";

/** A row of a STAR file, by label. */
export class Row {
  constructor(
    private readonly places: ReadonlyMap<string, number>,
    readonly cells: readonly string[],
  ) {}

  static placesOf(columns: readonly string[]): Map<string, number> {
    return new Map(columns.map((label, index) => [label, index]));
  }

  has(label: string): boolean {
    return this.places.has(label);
  }

  text(label: string): string | undefined {
    const place = this.places.get(label);
    return place === undefined ? undefined : this.cells[place];
  }

  /** `usual` stands in for a column that is absent. */
  number(label: string, usual: number, least: number = -Infinity, most: number = Infinity): number {
    const text = this.text(label);
    if (text === undefined) return usual;
    const value = text === "" ? NaN : Number(text);
    if (!Number.isFinite(value))
      throw new InputError(`${label} is ${abridged(text, 40) || "empty"}, which is not a number.`);
    if (value >= least && value <= most) return value;
    throw new InputError(
      `${label} is ${text}, and must be from ${Number(least.toPrecision(6))} to ${Number(most.toPrecision(6))}.`,
    );
  }

  /** Python's libraries write words. */
  flag(label: string): boolean {
    const word = this.text(label)?.toLowerCase();
    return word === "true" || (word !== "false" && this.number(label, 0) !== 0);
  }
}
