import { abridged, InputError } from "../../errors/input-error.js";
import { didYouMean } from "../../errors/suggestion.js";

/** Parameters, conditions, arguments, options and the like. A list of values may be longer. */
const MAX_ITEMS = 1000;

const plain = (key: string): string => key.replace(/[_\s-]/g, "").toLowerCase();

/** A place in a T1 document. Files spell keys as KernelName, kernelName or kernel_name, and all are the same here. */
export class Field {
  constructor(
    readonly value: unknown,
    readonly path: string = "",
  ) {}

  get isPresent(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  /** The member with the first of these names that is there. */
  get(...names: readonly string[]): Field {
    if (this.isPresent && (typeof this.value !== "object" || Array.isArray(this.value)))
      throw this.expected("an object");
    const entries = Object.entries(this.value ?? {});
    const found = names.map((name) => entries.find(([key]) => plain(key) === plain(name))).find((entry) => entry);
    const [key, value] = found ?? [names[0]!, undefined];
    return new Field(value, this.path ? `${this.path}.${key}` : key);
  }

  /** Like `get`, for a member whose absence would pass unnoticed: refuses a key that looks like a slip for it. */
  getSpeltRight(...names: readonly string[]): Field {
    const field = this.get(...names);
    const slip = field.isPresent ? undefined : Object.keys(this.value ?? {}).find((key) => isSlip(key, names));
    if (slip) throw this.get(slip).error(`is not a field of T1.${didYouMean(slip, names)}`);
    return field;
  }

  /** This field, or `undefined` if it is absent. */
  optional(): Field | undefined {
    return this.isPresent ? this : undefined;
  }

  required(): Field {
    if (!this.isPresent) throw this.error("is missing.");
    return this;
  }

  /** A list's items. Nothing counts as an empty list, and anything else as a list of one. */
  items(): Field[] {
    if (!Array.isArray(this.value)) return this.isPresent ? [this] : [];
    if (this.value.length > MAX_ITEMS) throw this.error(`has ${this.value.length} items; the limit is ${MAX_ITEMS}.`);
    return this.value.map((item, index) => new Field(item, `${this.path}[${index}]`));
  }

  text(): string {
    if (typeof this.value !== "string") throw this.expected("a string");
    return this.value.trim();
  }

  number(): number {
    const number = typeof this.value === "string" && this.value.trim() !== "" ? Number(this.value) : this.value;
    if (typeof number !== "number" || Number.isNaN(number)) throw this.expected("a number");
    return number;
  }

  /** Which of `choices` the text is, in any letter case. */
  oneOf<const C extends string>(choices: readonly C[]): C {
    const text = this.text();
    const choice = choices.find((each) => plain(each) === plain(text));
    if (choice) return choice;
    throw this.error(
      `is "${abridged(text)}".${didYouMean(text, choices) || ` It must be one of ${choices.join(", ")}.`}`,
    );
  }

  error(predicate: string): InputError {
    return new InputError(`${this.path || "the file"} ${predicate}`);
  }

  expected(kind: string): InputError {
    const shown =
      typeof this.value === "object"
        ? Array.isArray(this.value)
          ? "a list"
          : "an object"
        : abridged(JSON.stringify(this.value) ?? "");
    return this.error(this.isPresent ? `must be ${kind}, not ${shown}.` : "is missing.");
  }
}

function isSlip(key: string, names: readonly string[]): boolean {
  return names.every((name) => plain(name) !== plain(key)) && didYouMean(key, names) !== "";
}
