/// <reference lib="dom" />
import type { Choice, Result } from "kernelsmith/web";
import { type Mark, plot } from "./plot.js";

const svg = document.querySelector("svg")!;
let redraw = () => {};
new ResizeObserver(() => redraw()).observe(svg);

export function say(id: string, text: string): void {
  const element = document.getElementById(id)!;
  // A screen reader announces each change of the status.
  if (element.textContent !== text) element.textContent = text;
  element.hidden = false;
}

/** Replaces the demonstration with the reason that it cannot go on. */
export function giveUp(reason: string): void {
  document.getElementById("demo")!.hidden = true;
  say("trouble", reason);
}

/** What the page shows of the tuning of one size. */
export class View {
  private readonly marks: Mark[] = [];
  private note = "Waiting for the first result";

  constructor(
    private readonly n: number,
    private readonly budget: number,
  ) {
    for (const cell of Array.from(document.querySelectorAll("dd, td[id]"))) cell.textContent = "–";
    say("status", "Compiling…");
    redraw = () => plot(svg, this.marks, budget, this.note);
    redraw();
  }

  add({ configuration, timeMs, status }: Pick<Result, "configuration" | "timeMs" | "status">, leads: boolean): void {
    const values = Object.entries(configuration).map(([name, value]) => `${name}=${value}`);
    const label = `${values.join(", ")}: ${timeMs === null ? status : `${rounded(timeMs)} ms`}`;
    this.marks.push({ speed: timeMs === null ? null : this.speedAt(timeMs), leads, label });
    redraw();
  }

  show({ configuration, timeMs, tried }: Choice): void {
    for (const [name, value] of Object.entries(configuration)) say(name, `${value}`);
    say("status", `Tuning: ${tried} of ${this.budget} configurations tried.`);
    if (timeMs === null) return;
    say("time", `${rounded(timeMs)} ms`);
    say("speed", `${rounded(this.speedAt(timeMs))} GFLOP/s`);
    const first = this.marks[0]?.speed;
    if (first) say("gain", `${rounded(this.speedAt(timeMs) / first)} ×`);
  }

  finish({ tried }: Choice): void {
    const stored = this.marks.length === 0;
    say("status", stored ? `Using the stored choice, the best of ${tried}.` : `Tuned: the best of ${tried} is in use.`);
    this.note = "Forget stored results to tune again";
    redraw();
  }

  private speedAt(timeMs: number): number {
    return (2 * this.n ** 3) / (1e6 * Math.max(timeMs, 1e-6));
  }
}

function rounded(value: number): number {
  return Number(value.toPrecision(3));
}
