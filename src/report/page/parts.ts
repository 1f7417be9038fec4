// What sections are made of.
import { abridged } from "../../errors/input-error.js";
import type { Configuration } from "../../space/parameter.js";
import { type Child, html } from "./dom.js";
import type { Choice } from "./memory.js";

/** The scores from which on a cell has each shade. The style sheet has the shades. */
const SHADE_FLOORS: readonly number[] = [0, 0.25, 0.5, 0.7, 0.85, 0.95];

export function section(id: string, title: string, ...children: Child[]): HTMLElement {
  return html("section", { id, "aria-labelledby": `${id}-title` }, html("h2", { id: `${id}-title` }, title), children);
}

export function prose(...sentences: (string | false | null | undefined)[]): HTMLElement {
  return html("p", {}, sentences.filter((sentence) => sentence).join(" "));
}

/** How to read what is beside it. */
export function caption(text: string): HTMLElement {
  return html("p", { class: "caption" }, text);
}

export function cautions(notes: readonly string[]): Child {
  return notes.map((note) => html("p", { class: "caution", role: "note" }, note));
}

export function configurationList(configuration: Configuration): HTMLElement {
  const pairs = Object.entries(configuration).map(([name, value]) =>
    html("div", {}, html("dt", {}, name), html("dd", {}, String(value))),
  );
  return html("dl", { class: "configuration" }, pairs);
}

/** Something that may be wider than the screen, and can then be scrolled by keyboard too. */
export function scroller(id: string, label: string, ...children: Child[]): HTMLElement {
  return html("div", { id, class: "scroller", tabindex: 0, role: "group", "aria-label": label }, children);
}

/** Columns whose index is in `left` are text, and the rest numbers. */
export function plainTable(
  heading: readonly string[],
  rows: readonly (readonly Child[])[],
  left: readonly number[] = [],
): HTMLElement {
  const classOf = (column: number): string | undefined => (left.includes(column) ? "text" : undefined);
  const titles = heading.map((title, column) => html("th", { scope: "col", class: classOf(column) }, title));
  const cellsOf = (row: readonly Child[]): Child =>
    row.map((cell, column) => html("td", { class: classOf(column) }, cell));
  const body = rows.map((row) => html("tr", {}, cellsOf(row)));
  return html("table", {}, html("thead", {}, html("tr", {}, titles)), html("tbody", {}, body));
}

/** A list to choose from. A remembered choice that it no longer has yields to the first. */
export function picker(
  label: string,
  chosen: Choice<string>,
  options: readonly string[],
  changed: () => void,
): HTMLElement {
  if (!options.includes(chosen.value)) chosen.value = options[0]!;
  const onchange = (): void => {
    chosen.value = options[list.selectedIndex]!;
    changed();
  };
  const items = options.map((option) => html("option", { selected: option === chosen.value }, abridged(option, 80)));
  const list = html("select", { id: chosen.id, onchange }, items);
  return html("span", { class: "picker" }, html("label", { for: chosen.id }, label), list);
}

export function controls(...children: Child[]): HTMLElement {
  return html("div", { class: "controls" }, children);
}

export function shadeOf(score: number): string {
  return `shade-${SHADE_FLOORS.findLastIndex((floor) => score >= floor)}`;
}

export function shadeLegend(): HTMLElement {
  const steps = SHADE_FLOORS.map((floor) => html("span", { class: shadeOf(floor) }, `${floor}+`));
  return html("p", { class: "shades" }, "Score", steps);
}

/** Entries are a class of the style sheet, which draws the mark, and its meaning. */
export function legend(...entries: (readonly [mark: string, meaning: string] | false)[]): HTMLElement {
  const items = entries.map((entry) => entry && html("li", {}, html("i", { class: entry[0] }), entry[1]));
  return html("ul", { class: "legend" }, items);
}
