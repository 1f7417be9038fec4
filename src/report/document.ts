import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { titleOf } from "../analysis/labels.js";
import { describeGain, describeLack } from "../analysis/sentences.js";
import { abridged } from "../errors/input-error.js";
import { describeConfiguration } from "../space/parameter.js";
import type { SpaceView, View } from "./view.js";

/** A view as one line of base64, in which no text from a file can be taken for markup. */
export function packed(view: View): string {
  return gzipSync(JSON.stringify(view)).toString("base64");
}

/** The whole page. Its policy lets only our own script run, and lets nothing be fetched but a watched run's events. */
export function documentOf(view: View): string {
  const [script, style] = ["page.js", "page.css"].map((name) => readFileSync(new URL(name, import.meta.url), "utf8"));
  const policy = [
    "default-src 'none'",
    `script-src 'sha256-${createHash("sha256").update(script!).digest("base64")}'`,
    "style-src 'unsafe-inline'",
    "img-src data:",
    ...(view.live ? ["connect-src 'self'"] : []),
  ];
  const title = view.spaces[0] ? titleOf(view.spaces[0]) : view.inspections[0]!.title;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>${escaped(abridged(title))} · kernelsmith</title>
<link rel="icon" href="data:,">
<style>${style}</style>
</head>
<body>
<noscript>${view.spaces.map(answerOf).join("")}<p>The rest of this report needs JavaScript.</p></noscript>
<div id="report"></div>
<script id="view" type="application/octet-stream">${packed(view)}</script>
<script>${script}</script>
</body>
</html>
`;
}

/** For a mail reader's preview, which runs no script. */
function answerOf(space: SpaceView): string {
  const { best } = space;
  const answer = best
    ? `Best: ${describeConfiguration(best.configuration)}. ${describeGain(space)}`
    : describeLack(space);
  return `<h1>${escaped(titleOf(space))}</h1><p>${escaped(answer)}</p>`;
}

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
