import type { DeviceInfo } from "../devices/device.js";
import { formatTime } from "../problem/budget.js";
import { counted, formatCount } from "../problem/figures.js";
import { describeConfiguration } from "../space/parameter.js";
import type { Plan, Progress } from "../tuning/progress.js";
import { StatusLine, timeLeft } from "./status-line.js";
import { tell } from "./terminal.js";

/** Shows a run on standard error. In a log, each new best gets a line. */
export class ProgressLine {
  private readonly line: StatusLine = new StatusLine();
  private readonly latest = new Map<DeviceInfo, Progress | undefined>();

  start({ kernel, device, strategy, space, count, notes }: Plan): void {
    this.latest.set(device, undefined);
    this.line.clear();
    const about = space.estimated ? "about " : "";
    const all = `${about}${counted(space.launchable, "configuration")}`;
    tell(`Tuning ${kernel} on ${device.id}: ${device.name}, ${device.driver}`);
    tell(`Strategy ${strategy}, ${count < space.launchable ? `at most ${formatCount(count)} of` : "over"} ${all}.`);
    const dropped = space.valid - space.launchable;
    if (dropped > 0) tell(`Left out: ${about}${formatCount(dropped)} more that the device cannot launch.`);
    for (const note of notes) tell(note);
  }

  update(progress: Progress): void {
    const { device, latest, best, done, count } = progress;
    this.latest.set(device, progress);
    if (!this.line.isDue && latest !== best && done < count) return;
    if (this.latest.size === 1) this.line.show(lineOf(progress));
    else this.line.show([...this.latest.values()].flatMap((each) => (each ? briefOf(each) : [])).join("  |  "));
  }

  note(text: string): void {
    this.line.clear();
    tell(text);
  }

  finish(): void {
    this.line.clear();
  }
}

/** Of one of several kinds of device. */
function briefOf({ device, best, done, count }: Progress): string {
  return `${device.id} ${formatCount(done)}/${formatCount(count)}${best ? ` best ${formatTime(best.timeMs)}` : ""}`;
}

function lineOf({ best, done, failed, count, remainingMs }: Progress): string {
  const left = remainingMs === undefined || done === count ? "" : timeLeft(remainingMs);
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
