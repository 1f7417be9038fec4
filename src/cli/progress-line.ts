import { formatTime } from "../problem/budget.js";
import { counted, formatCount } from "../problem/figures.js";
import { describeConfiguration } from "../space/parameter.js";
import type { Plan, Progress } from "../tuning/progress.js";
import { printable, tell } from "./terminal.js";

const REDRAW_MS = 50;
/** In a log, a line is written for each new best, and otherwise this often. */
const LOG_MS = 5000;
const CLEAR_LINE = "\r\x1b[K";

/** Shows a run on standard error: one line that is redrawn on a terminal, and plain lines elsewhere. */
export class ProgressLine {
  private readonly live: boolean = Boolean(process.stderr.isTTY) && process.env.TERM !== "dumb";
  private shownAt: number = -Infinity;

  start({ kernel, device, strategy, space, count, notes }: Plan): void {
    const about = space.estimated ? "about " : "";
    const all = `${about}${counted(space.launchable, "configuration")}`;
    tell(`Tuning ${kernel} on ${device.id}: ${device.name}, ${device.driver}`);
    tell(`Strategy ${strategy}, ${count < space.launchable ? `at most ${formatCount(count)} of` : "over"} ${all}.`);
    const dropped = space.valid - space.launchable;
    if (dropped > 0) tell(`Left out: ${about}${formatCount(dropped)} more that the device cannot launch.`);
    for (const note of notes) tell(note);
  }

  update(progress: Progress): void {
    const { latest, best, done, count } = progress;
    const due = performance.now() - this.shownAt >= (this.live ? REDRAW_MS : LOG_MS);
    if (!due && latest !== best && done < count) return;
    this.shownAt = performance.now();
    if (this.live)
      process.stderr.write(CLEAR_LINE + printable(lineOf(progress)).slice(0, (process.stderr.columns || 80) - 1));
    else tell(lineOf(progress));
  }

  finish(): void {
    if (this.live) process.stderr.write(CLEAR_LINE);
  }
}

function lineOf({ best, done, failed, count, remainingMs }: Progress): string {
  const left =
    remainingMs === undefined || done === count
      ? ""
      : remainingMs < 60_000
        ? `${Math.ceil(remainingMs / 1000)} s left`
        : `${formatTime(remainingMs)} left`;
  const parts = [
    `${formatCount(done)}/${formatCount(count)}`,
    failed > 0 ? `${failed} failed` : "",
    left,
    best
      ? `best ${formatTime(best.timeMs)}  ${describeConfiguration(best.configuration)}`
      : done > failed
        ? "none keeps the limits yet"
        : "none has worked yet",
  ];
  return parts.filter((part) => part !== "").join("  ");
}
