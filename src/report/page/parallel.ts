// Parallel coordinates. The axes lie one below another, which leaves room for long names on a narrow screen.
import { abridged } from "../../errors/input-error.js";
import { formatCount } from "../../problem/figures.js";
import { thinned } from "../../problem/statistics.js";
import { fill, html, svg } from "./dom.js";
import { caption, controls, legend, section } from "./parts.js";
import { type Rail, railsOf, rangeOf, selectionOf, setRange } from "./rails.js";
import type { Sheet } from "./sheet.js";

const MAX_LINES = 400;
const LEADING_LINES = 40;
const MAX_TICKS = 13;
const GOOD = 0.85;

/** `brushed` is told each selection, the first before this returns. */
export function parallelSection(sheet: Sheet, brushed: (selection: Uint8Array) => void): HTMLElement | undefined {
  const rails = railsOf(sheet);
  if (rails.length < 2) return undefined;
  const { order, ranking, rows, scores } = sheet;
  const { winner } = sheet.space.columns;
  const pathOf = (kind: string, some: readonly number[]): SVGElement => {
    const pointsOf = (row: number): string[] =>
      rails.map((rail, y) => `${shareOf(rail, rail.steps[row]!).toFixed(4)} ${y}`);
    return svg(
      "g",
      { class: kind },
      some.map((row) => svg("path", { d: `M${pointsOf(row).join("L")}` })),
    );
  };
  const picture = svg("svg", {
    viewBox: `0 0 1 ${rails.length - 1}`,
    preserveAspectRatio: "none",
    "aria-hidden": "true",
  });
  const count = html("span", { role: "status" });
  const update = (): void => {
    const selection = selectionOf(rails, rows.length);
    const chosen = ranking.filter((row) => selection[row]);
    const drawn = [
      ...chosen.slice(0, LEADING_LINES),
      ...thinned(chosen.slice(LEADING_LINES), MAX_LINES - LEADING_LINES),
    ];
    picture.style.setProperty("--opacity", String(Math.min(0.6, 2.2 / Math.sqrt(drawn.length))));
    fill(
      picture,
      pathOf(
        "lost",
        drawn.filter((row) => scores[row] === 0),
      ),
      pathOf(
        "plain",
        drawn.filter((row) => scores[row]! > 0 && scores[row]! < GOOD),
      ),
      pathOf(
        "good",
        drawn.filter((row) => scores[row]! >= GOOD),
      ),
      pathOf("winner", selection[winner] ? [winner] : []),
    );
    const sample = drawn.length < chosen.length ? ` The best ${LEADING_LINES} and a sample are drawn.` : "";
    count.textContent = `${formatCount(chosen.length)} of ${formatCount(rows.length)} selected.${sample}`;
    for (const { show } of sliders) show();
    brushed(selection);
  };
  const sliders = rails.map((rail) => sliderOf(rail, update));
  const onclick = (): void => {
    for (const { brush } of rails) brush.value = null;
    update();
  };
  update();
  return section(
    "parallel",
    "Parallel coordinates",
    caption(
      "Each line is a configuration. Drag along an axis, or move its handles with the arrow keys, to select a range. The table of results shows the same selection.",
    ),
    legend(
      winner >= 0 && ["line winner", "the winner"],
      ["line", `a score of ${GOOD} or more`],
      ["line plain", "less"],
      rows.length > order.length && ["line lost", "cannot win"],
    ),
    controls(html("button", { id: "clear-brushes", type: "button", onclick }, "Select all"), count),
    html(
      "div",
      { class: "rails" },
      picture,
      sliders.map(({ element }) => element),
    ),
  );
}

function shareOf({ labels }: Rail, step: number): number {
  return labels.length > 1 ? step / (labels.length - 1) : 0.5;
}

/** An axis with two handles, which are the browser's own sliders. */
function sliderOf(rail: Rail, changed: () => void): { element: HTMLElement; show(): void } {
  const { name, labels, brush } = rail;
  const last = labels.length - 1;
  // Neighbouring steps may share a label, so the handles keep their own places while they are moved.
  let range = rangeOf(rail);
  const move = (a: number, b: number): void => {
    range = [Math.min(a, b), Math.max(a, b)];
    setRange(rail, ...range);
    changed();
  };
  const handles = ["from", "to"].map((end, index) => {
    const oninput = (): void => {
      const step = handles[index]!.valueAsNumber;
      move(index === 0 ? step : Math.min(step, range[0]), index === 0 ? Math.max(step, range[1]) : step);
    };
    return html("input", {
      type: "range",
      id: `${brush.id}-${end}`,
      min: 0,
      max: last,
      "aria-label": `${name} ${end}`,
      oninput,
    });
  });
  let anchor = 0;
  const stepAt = ({ clientX }: PointerEvent): number => {
    const { left, width } = track.getBoundingClientRect();
    return Math.round(last * Math.max(0, Math.min(1, (clientX - left) / width)));
  };
  const onpointerdown = (event: PointerEvent): void => {
    track.setPointerCapture(event.pointerId);
    anchor = stepAt(event);
  };
  // A touch may turn out to scroll the page, so nothing is selected until it moves sideways or ends.
  const follow = (event: PointerEvent): void => {
    const isSideways = event.type === "pointerup" || stepAt(event) !== anchor;
    if (track.hasPointerCapture(event.pointerId) && isSideways) move(anchor, stepAt(event));
  };
  const band = html("i");
  const track = html(
    "div",
    { class: "track", onpointerdown, onpointermove: follow, onpointerup: follow },
    band,
    ticksOf(rail),
  );
  const extent = html("span");
  return {
    element: html(
      "div",
      { class: "rail" },
      html("p", {}, html("code", {}, abridged(name, 40)), extent),
      track,
      handles,
    ),
    show() {
      if (!brush.value) range = [0, last];
      for (const [index, handle] of handles.entries()) {
        handle.value = String(range[index]);
        handle.setAttribute("aria-valuetext", labels[range[index]!]!);
      }
      const [from, to] = range.map((step) => 100 * shareOf(rail, step));
      band.style.cssText = brush.value ? `left: ${from}%; right: ${100 - to!}%` : "display: none";
      extent.textContent = brush.value ? [...new Set(brush.value.map((end) => abridged(end, 24)))].join(" to ") : "";
    },
  };
}

/** As many labels as fit. A narrow screen hides the `minor` ones. */
function ticksOf(rail: Rail): HTMLElement[] {
  const labels = rail.labels.map((label) => abridged(label, 14));
  const longest = labels.reduce((most, { length }) => Math.max(most, length), 1);
  const fitting = (characters: number): number =>
    Math.max(2, Math.min(MAX_TICKS, Math.floor(characters / (longest + 2))));
  const steps = thinned([...labels.keys()], fitting(76));
  const major = new Set(thinned(steps, fitting(38)));
  return steps.map((step) =>
    html(
      "span",
      { class: major.has(step) ? undefined : "minor", style: `--at: ${100 * shareOf(rail, step)}%` },
      labels[step],
    ),
  );
}
