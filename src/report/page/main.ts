// The script inside every report. scripts/bundle-page.js bundles it.
import { gunzipSync, strFromU8 } from "fflate";
import type { View } from "../view.js";
import { drawCharts } from "./chart.js";
import { fill } from "./dom.js";
import { layoutOf } from "./layout.js";
import { keepingFocus } from "./memory.js";

const RETRY_MS = 200;
const COPYING_MS = 4000;

const root = document.getElementById("report")!;
let view = unpacked(document.getElementById("view")!.textContent!);
let isLost = false;
let waiting: ReturnType<typeof setTimeout> | undefined;
let waitingSince: number | undefined;

function unpacked(text: string): View {
  const binary = atob(text);
  return JSON.parse(strFromU8(gunzipSync(new Uint8Array(binary.length).map((_, at) => binary.charCodeAt(at)))));
}

function render(): void {
  waitingSince = undefined;
  const scrolled = [...root.querySelectorAll(".scroller")].map(({ id, scrollLeft }) => ({ id, scrollLeft }));
  keepingFocus(() => fill(root, layoutOf(view, isLost, render)));
  drawCharts();
  for (const { id, scrollLeft } of scrolled) document.getElementById(id)?.scrollTo({ left: scrollLeft });
}

/** A drag, an open list or selected text would be lost with its elements, so an update waits a while for them. */
function renderWhenIdle(): void {
  clearTimeout(waiting);
  waitingSince ??= performance.now();
  const isPicking = CSS.supports("selector(:open)") && root.querySelector("select:open");
  const isCopying = getSelection()?.isCollapsed === false && performance.now() - waitingSince < COPYING_MS;
  if (root.matches(":active") || isPicking || isCopying) waiting = setTimeout(renderWhenIdle, RETRY_MS);
  else render();
}

function follow(): void {
  const events = new EventSource("events");
  events.onmessage = ({ data }: MessageEvent<string>): void => {
    view = unpacked(data);
    isLost = false;
    if (view.live!.ended) events.close();
    renderWhenIdle();
  };
  events.onerror = (): void => {
    if (isLost) return;
    isLost = true;
    renderWhenIdle();
  };
}

render();
new ResizeObserver(drawCharts).observe(root);
if (view.live && !view.live.ended) follow();
