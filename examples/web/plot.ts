/// <reference lib="dom" />

/** A configuration that was tried. */
export interface Mark {
  /** In GFLOP/s, or `null` if it failed. */
  readonly speed: number | null;
  /** Whether it became the one in use. */
  readonly leads: boolean;
  readonly label: string;
}

const MARGIN = { left: 44, right: 14, top: 28, bottom: 44 };

/** Draws at the element's own size, and not scaled, so that text stays legible on a phone. */
export function plot(svg: SVGSVGElement, marks: readonly Mark[], steps: number, note: string): void {
  const { width, height } = svg.getBoundingClientRect();
  const [left, right, top, bottom] = [MARGIN.left, width - MARGIN.right, MARGIN.top, height - MARGIN.bottom];
  const ticks = ticksUpTo(Math.max(0, ...marks.map(({ speed }) => speed ?? 0)) || 1);
  const x = (step: number) => left + ((right - left) * (step - 0.5)) / Math.max(steps, marks.length);
  const y = (speed: number) => bottom - ((bottom - top) * speed) / ticks.at(-1)!;
  const text = (content: string | number, x: number, y: number, anchor: string) =>
    shape("text", { x, y, "text-anchor": anchor }, `${content}`);

  const axes = [text("GFLOP/s (higher is faster)", 0, 12, "start")];
  axes.push(text("Configurations, in the order tried", (left + right) / 2, height - 5, "middle"));
  for (const tick of ticks) {
    axes.push(shape("path", { class: "grid", d: `M${left},${y(tick)}H${right}` }));
    if (marks.length > 0) axes.push(text(tick, left - 8, y(tick) + 4, "end"));
  }
  for (let step = 1; step <= steps; step++) {
    if (step === 1 || step % 5 === 0) axes.push(text(step, x(step), bottom + 18, "middle"));
  }
  if (marks.length === 0) axes.push(text(note, (left + right) / 2, (top + bottom) / 2 + 4, "middle"));

  let stairs = "";
  const points = marks.map(({ speed, leads, label }, index) => {
    const [cx, cy] = [x(index + 1), y(speed ?? 0)];
    if (leads) stairs += stairs ? `H${cx}V${cy}` : `M${cx},${cy}`;
    const title = shape("title", {}, label);
    return speed === null
      ? shape("path", { class: "failed", d: `M${cx - 4},${cy - 4}l8,8m0,-8l-8,8` }, title)
      : shape("circle", { class: leads ? "leading" : "tried", cx, cy, r: leads ? 5 : 4 }, title);
  });
  svg.replaceChildren(
    ...axes,
    shape("path", { class: "best", d: stairs && `${stairs}H${x(marks.length)}` }),
    ...points,
  );
}

/** Round numbers from 0 to at least `highest`. */
function ticksUpTo(highest: number): number[] {
  const power = 10 ** Math.floor(Math.log10(highest / 5));
  const step = power * ([1, 2, 5].find((factor) => 5 * factor * power >= highest) ?? 10);
  return Array.from({ length: Math.ceil(highest / step) + 1 }, (_, index) => Number((index * step).toPrecision(3)));
}

function shape(name: string, attributes: Record<string, string | number>, ...children: (Node | string)[]): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, `${value}`);
  element.append(...children);
  return element;
}
