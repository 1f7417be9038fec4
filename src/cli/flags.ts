import { InvalidArgumentError } from "commander";

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError("It must be a whole number.");
  return Number(text);
}

/** Collects a flag that may be given several times. */
export function repeated(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}

/** A value may have commas in it, such as a template's arguments. */
export function assignments(text: string, earlier: Readonly<Record<string, string>> = {}): Record<string, string> {
  const pairs = text.split(/[,\s]\s*(?=\w+\s*=)/).map((pair) => {
    const [, name, value] = /^\s*(\w+)\s*=(.*)$/.exec(pair) ?? [];
    if (name === undefined) throw new InvalidArgumentError("Write it as NAME=VALUE,NAME=VALUE.");
    return [name, value!.trim()];
  });
  return { ...earlier, ...Object.fromEntries(pairs) };
}

export function decimal(text: string): number {
  if (text.trim() === "" || !Number.isFinite(Number(text))) throw new InvalidArgumentError("It must be a number.");
  return Number(text);
}
