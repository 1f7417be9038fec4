// Numbers as people read them, in the terminal and in reports.
import { formatTime } from "./budget.js";

const UNITS: ReadonlyMap<string, string> = new Map([
  ["energy", " J"],
  ["power", " W"],
  ["time", " ms"],
]);

/** "1,234 configurations". */
export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : noun.endsWith("ch") ? "es" : "s"}`;
}

export function formatCount(count: number): string {
  return count < 1e15 ? count.toLocaleString("en-US") : count.toExponential(2);
}

/** In the unit that the metric is stored in. */
export function formatMetric(name: string, value: number): string {
  if (name === "memory") return `${formatCount(value)} B`;
  const isPlain = value === 0 || (Math.abs(value) >= 0.01 && Math.abs(value) < 1e6 && name !== "error");
  return `${isPlain ? Number(value.toPrecision(4)) : value.toExponential(2)}${UNITS.get(name) ?? ""}`;
}

/** Like `formatMetric`, but a time gets the unit that suits it. */
export function formatValue(name: string, value: number): string {
  return name === "time" ? formatTime(value) : formatMetric(name, value);
}

export function formatSpread(share: number): string {
  return `±${(100 * share).toFixed(1)}%`;
}

/** "42%", "0.31%", "99.8%": a share that is neither none nor all never reads as one. */
export function formatShare(share: number): string {
  const percent = 100 * share;
  if (percent > 99 && percent < 100) return `${Math.min(99.9, percent).toFixed(1)}%`;
  return `${percent < 10 ? Number(percent.toPrecision(2)) : formatCount(Math.round(percent))}%`;
}
