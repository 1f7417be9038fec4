import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import { type Fault, lineAt, type Page, withoutCodeSpans } from "./pages.js";

/** Links that lead nowhere in the package, and pages that no links lead to from the first. */
export function linkFaults(root: string, pages: readonly Page[]): Fault[] {
  const anchors = new Map(pages.map((page) => [page.path, anchorsOf(page)]));
  const links = pages.flatMap(linksOf);
  const broken = links.flatMap(({ page, line, path, anchor }) => {
    if (!existsSync(join(root, path))) return { page, line, message: `the link leads to ${path}, which is missing.` };
    const known = anchors.get(path) ?? [];
    if (anchor === undefined || known.includes(anchor)) return [];
    return { page, line, message: `${path} has no heading #${anchor}. It has ${known.join(", ") || "none"}.` };
  });

  const reached = new Set([pages[0]!.path]);
  for (const from of reached) for (const { page, path } of links) if (page === from) reached.add(path);
  const lost = pages.filter(({ path }) => !reached.has(path));
  return [
    ...broken,
    ...lost.map(({ path }) => ({ page: path, line: 1, message: "no links lead here from the README." })),
  ];
}

function linksOf({ path: page, prose }: Page): { page: string; line: number; path: string; anchor?: string }[] {
  return [...withoutCodeSpans(prose).matchAll(/\]\((?!\w+:)([^)#\s]*)(?:#([^)\s]*))?[^)]*\)/g)].map((link) => ({
    page,
    line: lineAt(prose, link.index),
    path: link[1] ? posix.join(posix.dirname(page), link[1]) : page,
    anchor: link[2],
  }));
}

/** As GitHub makes them. */
function anchorsOf({ prose }: Page): string[] {
  const slugs = [...prose.matchAll(/^#+ (.+)$/gm)].map(([, title]) =>
    title!
      .toLowerCase()
      .replace(/\]\(.*?\)|[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
  return slugs.map((slug, at) => {
    const earlier = slugs.slice(0, at).filter((other) => other === slug).length;
    return earlier > 0 ? `${slug}-${earlier}` : slug;
  });
}
