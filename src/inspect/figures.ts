/** Without the digits that sampling makes meaningless. */
export function rounded(value: number): number {
  return Number(value.toPrecision(4));
}

/** "4", "4.3", "1,024". */
export function figure(value: number): string {
  return value.toLocaleString("en-US", { maximumFractionDigits: value < 1 ? 2 : 1 });
}

export function percent(share: number): string {
  return `${Math.round(100 * share)}%`;
}

/** "1 sector", "4.3 sectors". */
export function many(amount: number, noun: string): string {
  return `${figure(amount)} ${noun}${figure(amount) === "1" ? "" : "s"}`;
}
