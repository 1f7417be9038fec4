import { formatTime } from "../problem/budget.js";
import { printable, tell } from "./terminal.js";

const REDRAW_MS = 50;
const LOG_MS = 5000;
const CLEAR_LINE = "\r\x1b[K";

/** On standard error: one line that is redrawn on a terminal, and plain lines elsewhere. */
export class StatusLine {
  readonly isLive: boolean = Boolean(process.stderr.isTTY) && process.env.TERM !== "dumb";
  private shownAt: number = -Infinity;

  get isDue(): boolean {
    return performance.now() - this.shownAt >= (this.isLive ? REDRAW_MS : LOG_MS);
  }

  show(text: string): void {
    this.shownAt = performance.now();
    if (this.isLive) process.stderr.write(CLEAR_LINE + printable(text).slice(0, (process.stderr.columns || 80) - 1));
    else tell(text);
  }

  clear(): void {
    if (this.isLive) process.stderr.write(CLEAR_LINE);
  }
}

export function timeLeft(ms: number): string {
  return ms < 60_000 ? `${Math.ceil(ms / 1000)} s left` : `${formatTime(ms)} left`;
}
