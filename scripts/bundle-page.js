// Makes the script and the style sheet that every report carries inside it.
import { appendFileSync, readdirSync, readFileSync } from "node:fs";
import { build } from "esbuild";

export const PAGE = "src/report/page";

export async function bundlePage() {
  const { metafile } = await build({
    entryPoints: [`${PAGE}/main.ts`, `${PAGE}/style.css`].map((path) => ({ in: path, out: "page" })),
    outdir: "dist/report",
    bundle: true,
    minify: true,
    metafile: true,
    target: ["chrome111", "firefox115", "safari16.4"],
  });
  const script = "dist/report/page.js";
  appendFileSync(script, `/*\n${noticesFor(metafile.outputs[script].inputs).replaceAll("*/", "* /")}\n*/\n`);
  // Inside a <script> element, these would end it early or late.
  if (/<\/script|<!--/i.test(readFileSync(script, "utf8"))) throw new Error(`${script} cannot be put inside a page.`);
}

/** The licences of the packages whose code is in the bundle, which ask to travel with it. */
function noticesFor(inputs) {
  const used = Object.keys(inputs).filter((path) => inputs[path].bytesInOutput > 0);
  const folders = new Set(used.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const notices = [...folders].sort().map((folder) => {
    const licence = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
    return `${folder.split("node_modules/").at(-1)}\n${readFileSync(`${folder}/${licence}`, "utf8").trim()}`;
  });
  return notices.join("\n\n").replace(/\r\n?/g, "\n");
}
