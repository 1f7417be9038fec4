import { abridged } from "../../errors/input-error.js";
import { formatCount, formatValue } from "../../problem/figures.js";
import { gistOf } from "../../problem/result.js";
import { type Child, fill, html } from "./dom.js";
import { keepingFocus } from "./memory.js";
import { controls, picker, scroller, section } from "./parts.js";
import type { Sheet } from "./sheet.js";

interface Column {
  readonly id: string;
  readonly title: string;
  /** What it is sorted by. Rows without one come last, either way. */
  keyOf(row: number): number | null;
  textOf(row: number): string;
}

const PAGE = 20;

/** The results, a page at a time. `select` narrows them to the rows that have a 1. */
export function tableSection(sheet: Sheet): { element: HTMLElement; select(selection: Uint8Array): void } {
  const columns = columnsOf(sheet);
  const kinds = kindsOf(sheet);
  const [kind, page] = [sheet.choice("kind", "all"), sheet.choice("page", 0)];
  const sorting = sheet.choice("sorting", { id: "rank", sign: 1 });
  const [head, body, place] = [html("tr"), html("tbody"), html("span", { role: "status" })];
  let [sorted, selection]: [readonly number[], Uint8Array | undefined] = [[], undefined];

  function sort(): void {
    const { keyOf } = columns.find(({ id }) => id === sorting.value.id) ?? columns[0]!;
    const { sign } = sorting.value;
    const keys = Float64Array.from(sheet.rows, (row) => sign * (keyOf(row) ?? sign * Number.MAX_VALUE));
    sorted = sheet.ranking.toSorted((a, b) => keys[a]! - keys[b]!);
    keepingFocus(() => fill(head, columns.map(headingOf)));
  }

  function headingOf({ id, title }: Column): HTMLElement {
    const sign = sorting.value.id === id ? sorting.value.sign : 0;
    const onclick = (): void => {
      sorting.value = { id, sign: sign === 1 ? -1 : 1 };
      sort();
      turnTo(0);
    };
    const direction = sign === 0 ? undefined : sign > 0 ? "ascending" : "descending";
    const button = html("button", { id: `sort-${id}`, type: "button", title, onclick }, abridged(title, 32));
    return html("th", { scope: "col", "aria-sort": direction }, button);
  }

  function turnTo(wanted: number): void {
    const isOfKind = kinds.get(kind.value)!;
    const rows = sorted.filter((row) => (!selection || selection[row]) && isOfKind(row));
    const last = Math.max(0, Math.ceil(rows.length / PAGE) - 1);
    page.value = Math.max(0, Math.min(wanted, last));
    const [start, end] = [page.value * PAGE, Math.min(rows.length, (page.value + 1) * PAGE)];
    fill(
      body,
      rows.slice(start, end).map((row) => rowOf(sheet, columns, row)),
    );
    const among = selection?.includes(0) ? " in the selected ranges" : "";
    place.textContent = `${rows.length > 0 ? `${formatCount(start + 1)} to ${formatCount(end)} of ${formatCount(rows.length)}` : "None"}${among}`;
    // A disabled button would lose the keyboard's focus.
    back.setAttribute("aria-disabled", String(page.value === 0));
    forth.setAttribute("aria-disabled", String(page.value === last));
  }

  const back = html("button", { id: "previous", type: "button", onclick: () => turnTo(page.value - 1) }, "Previous");
  const forth = html("button", { id: "next", type: "button", onclick: () => turnTo(page.value + 1) }, "Next");
  const element = section(
    "results",
    "Results",
    controls(
      picker("Show", kind, [...kinds.keys()], () => turnTo(0)),
      back,
      forth,
      place,
    ),
    scroller("result-rows", "Results", html("table", { class: "results" }, html("thead", {}, head), body)),
  );
  sort();
  turnTo(page.value);
  return {
    element,
    select(rows) {
      const isFirst = selection === undefined;
      selection = rows;
      turnTo(isFirst ? page.value : 0);
    },
  };
}

function columnsOf({ space, order, scores }: Sheet): Column[] {
  const { statuses, metrics, axes, able } = space.columns;
  const ranks = new Int32Array(able.length);
  for (const [index, row] of order.entries()) ranks[row] = index + 1;
  const earlier = new Set(space.columns.earlier);
  const standings = statuses.map((status, row) =>
    earlier.has(row) ? "before the final" : status === "ok" && !able[row] ? "misses a limit" : status,
  );
  const alphabet = [...new Set(standings)].sort();
  const numeric = (id: string, title: string, keyOf: Column["keyOf"], format: (key: number) => string): Column => ({
    ...{ id, title, keyOf },
    textOf: (row) => (keyOf(row) === null ? "" : format(keyOf(row)!)),
  });
  const [measure, ...others] = metrics.map(({ name, values }) =>
    numeric(
      `metric-${name}`,
      name,
      (row) => values[row]!,
      (value) => formatValue(name, value),
    ),
  );
  return [
    numeric("rank", "rank", (row) => ranks[row] || null, formatCount),
    measure!,
    numeric(
      "score",
      "score",
      (row) => scores[row] || null,
      (score) => score.toFixed(3),
    ),
    numeric(
      "status",
      "status",
      (row) => alphabet.indexOf(standings[row]!),
      (index) => alphabet[index]!,
    ),
    ...axes.map(({ name, labels, places }) =>
      numeric(
        `parameter-${name}`,
        name,
        (row) => places[row]!,
        (place) => labels[place]!,
      ),
    ),
    ...others,
    numeric("evaluation", "evaluation", (row) => row + 1, formatCount),
  ];
}

function kindsOf({ space }: Sheet): Map<string, (row: number) => boolean> {
  const { statuses, front } = space.columns;
  const kinds = new Map<string, (row: number) => boolean>([["all", () => true]]);
  const onFront = new Set(front);
  if (front.length > 0) kinds.set("the Pareto front", (row) => onFront.has(row));
  if (space.failures.count > 0) kinds.set("failures", (row) => statuses[row] !== "ok");
  for (const status of new Set(statuses)) kinds.set(status, (row) => statuses[row] === status);
  return kinds;
}

function rowOf(sheet: Sheet, columns: readonly Column[], row: number): Child {
  const { messages, messagePlaces, winner } = sheet.space.columns;
  const message = messages[messagePlaces[row]!];
  const cells = columns.map(({ textOf }) => html("td", {}, textOf(row)));
  const line = html("tr", { class: row === winner ? "winner" : undefined }, cells);
  if (message === undefined) return line;
  const isOpen = sheet.choice(`message-${row}`, false);
  const ontoggle = ({ newState }: ToggleEvent): void => {
    isOpen.value = newState === "open";
  };
  const gist = html("code", {}, gistOf(message));
  const text =
    gist.textContent === message.trim()
      ? html("div", {}, gist)
      : html(
          "details",
          { open: isOpen.value, ontoggle },
          html("summary", { id: isOpen.id }, gist),
          html("pre", {}, message),
        );
  return [line, html("tr", { class: "message" }, html("td", { colspan: columns.length }, text))];
}
