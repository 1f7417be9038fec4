import picocolors from "picocolors";

export const ExitStatus = { done: 0, failed: 1, badInput: 2, interrupted: 130 } as const;

export const style: ReturnType<typeof picocolors.createColors> = picocolors.createColors(
  Boolean(process.stdout.isTTY) && picocolors.isColorSupported,
);

const write = process.stdout.write.bind(process.stdout);

// A reader that has seen enough, such as `head`, must not end a run.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

/** Writes to standard output. */
export function print(text: string): void {
  write(`${text}\n`);
}

export function printJson(document: unknown): void {
  print(JSON.stringify(document));
}

/** Writes to standard error. */
export function tell(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

/** From here on only `print` reaches standard output. What the user's own code logs goes to standard error. */
export function reserveStandardOutput(): void {
  process.stdout.write = process.stderr.write.bind(process.stderr);
}

export async function flushOutput(): Promise<void> {
  await new Promise((resolve) => write("", resolve));
  await new Promise((resolve) => process.stderr.write("", resolve));
}

/** Text from a file or a kernel, without the control characters that a terminal would obey. */
export function printable(text: string): string {
  return text.replace(/\r\n/g, "\n").replace(/[^\P{Cc}\n\t]/gu, "\uFFFD");
}

/** Lines up rows under a heading. Columns whose index is in `left` are text, and the rest numbers. */
export function table(
  heading: readonly string[],
  rows: readonly (readonly string[])[],
  left: readonly number[] = [],
): string {
  const cells = [heading, ...rows].map((row) => row.map(printable));
  const widths = heading.map((_, column) => cells.reduce((most, row) => Math.max(most, row[column]!.length), 0));
  const pad = (cell: string, column: number): string =>
    left.includes(column) ? cell.padEnd(widths[column]!) : cell.padStart(widths[column]!);
  const [first, ...rest] = cells.map((row) => `  ${row.map(pad).join("  ")}`.trimEnd());
  return [style.dim(first!), ...rest].join("\n");
}

/** Groups of lines, each after a blank line. Empty lines are left out. */
export function paragraphs(groups: readonly (readonly (string | null | undefined)[])[]): string {
  return groups.map((lines) => `\n${lines.filter((line) => line).join("\n")}`).join("\n");
}

/** Prose, broken at spaces to fit the terminal. */
export function wrapped(text: string, indent: string = ""): string {
  const width = Math.max(20, Math.min(process.stdout.columns || 120, 120) - indent.length);
  const lines = printable(text).match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S+`, "g")) ?? [];
  return lines.map((line) => indent + line).join("\n");
}
