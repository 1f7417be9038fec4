import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { linkFaults } from "../../scripts/docs/links.js";
import { mentionFaults } from "../../scripts/docs/mentions.js";
import { fileOf, moduleOf } from "../../scripts/docs/modules.js";
import { pageOf, pagesOf } from "../../scripts/docs/pages.js";
import { failureOf } from "../../scripts/docs/run.js";
import { treatmentOf } from "../../scripts/docs/treatment.js";
import { typeFaults } from "../../scripts/docs/types.js";
import { listingOf } from "../../scripts/interface/listing.js";
import { commandLineOf } from "../../scripts/package/command-line.js";
import { REPOSITORY } from "../../scripts/package/manifest.js";
import { folderWith } from "../support/files.js";

const fenced = (language: string, code: string): string => `\`\`\`${language}\n${code}\n\`\`\`\n`;

describe("the checks of the manual can fail", { tags: ["slow"] }, () => {
  test("on a missing page, a missing heading and a page that nothing leads to", () => {
    const root = folderWith({
      "README.md": "[a](docs/a.md#c-and-c) `[no](link.md)`\n[b](docs/b.md)\n[a](docs/a.md#gone)",
      "docs/a.md": `## \`C\` and C++\n${fenced("sh", "# gone")}`,
      "docs/lost.md": "[up](../README.md)",
    })();
    expect(linkFaults(root, pagesOf(root))).toEqual([
      { page: "README.md", line: 2, message: expect.stringContaining("docs/b.md, which is missing") },
      { page: "README.md", line: 3, message: "docs/a.md has no heading #gone. It has c-and-c." },
      { page: "docs/lost.md", line: 1, message: "no links lead here from the README." },
    ]);
  });

  test("on commands, flags, scripts and files that do not exist", () => {
    const program = commandLineOf(REPOSITORY);
    const faultsIn = (text: string): string[] =>
      mentionFaults(REPOSITORY, program, pageOf("a.md", text)).map(({ line, message }) => `${line}: ${message}`);
    const script = [
      "#!/bin/bash",
      "srun --ntasks 2 npx kernelsmith tune a.ts \\\n  --bugdet 3 &",
      "kernelsmith em fcs a b",
      "kernelsmith em phantom --only films",
      "kernelsmith convert a.json > b.json",
      "kernelsmith rewrite a.cl",
      'kernelsmith tune PROBLEM [--limit "a<1"] [options]  # --fine',
    ];
    expect(faultsIn(fenced("sh", script.join("\n")))).toEqual([
      '3: "kernelsmith tune" has no flag --bugdet.',
      '5: there is no command "kernelsmith em fcs".',
      "6: --only is one of particles, movie, not films.",
      '7: "kernelsmith convert" takes <results> <out>.',
      '8: "kernelsmith rewrite" needs --out <file>.',
    ]);
    const prose = "`kernelsmith tune`, `show --fresh`\n`--gres`, `npm run gone`, `node bench/gone.js`";
    expect(faultsIn(prose)).toEqual([
      '1: "kernelsmith show" has no flag --fresh.',
      expect.stringContaining("2: no command has --gres."),
      '2: package.json has no script "gone".',
      "2: there is no bench/gone.js.",
    ]);
    expect(faultsIn("<!-- other programs' flags: --gres -->\n`--gres`")).toEqual([]);
  });

  test.each([
    [fenced("c", "int a;"), "refused"],
    [fenced("c", "// a.c\nint a;"), "refused"],
    [fenced("c", "// a.c\nint a;") + fenced("sh", "cc -c a.c"), "used"],
    [fenced("sh", "kernelsmith worker --redis redis://head.invalid"), "refused"],
    [`<!-- not run: needs a GPU -->\n${fenced("sh", "kernelsmith devices")}`, "left"],
    [`<!-- not run: needs a GPU -->\nProse.\n${fenced("sh", "kernelsmith devices")}`, "shell"],
  ])("%j is %s", (text, kind) => {
    const page = pageOf("a.md", text);
    expect(treatmentOf(page.blocks[0]!, page).kind).toBe(kind);
  });

  test.each([
    ["sh", "false\ntrue", "it exited with 1"],
    ["sh", "echo '2 ok, 1 wrong-result'", 'it reported "1 wrong-result"'],
    ["console", "$ echo one; echo two\ntwo\none", 'it did not print "one"'],
    ["ts", "Math.max(1, 2); // 20 at most", 'it did not print "20 at most"'],
    ["js", "process.emitWarning('old');", "Warning: old"],
    ["json", "{ a: 1 }", "it exited with 1"],
  ])("on the %s block %j", async (language, code, complaint) => {
    const page = pageOf("a.md", fenced(language, code));
    const block = page.blocks[0]!;
    const treatment = treatmentOf(block, page);
    if (!("shows" in treatment)) throw new Error(`the block is ${treatment.kind}`);
    const text = treatment.kind === "program" ? moduleOf(block, new Map(), new Map()) : block.code;
    expect(await failureOf(block, treatment, folderWith({ [fileOf(block)]: text })(), process.env)).toContain(
      complaint,
    );
  });

  test("on a fragment's wrong type or unknown name, at the page's own line", () => {
    const page = pageOf("docs/a.md", `Prose.\n${fenced("ts", 'stepsToFind(0.1, 0.9);\nstepsToFind("a", gone);')}`);
    const exports = new Map([["stepsToFind", join(REPOSITORY, "dist/index.js")]]);
    const root = folderWith({ "line-3.ts": moduleOf(page.blocks[0]!, new Map(), exports), "examples/none": "" })();
    expect(typeFaults([page], () => root, root)).toEqual([
      { page: "docs/a.md", line: 4, message: expect.stringContaining("'string' is not assignable") },
      { page: "docs/a.md", line: 4, message: expect.stringContaining("Cannot find name 'gone'") },
    ]);
  });

  test("and the listing has what exports reach, but nothing private, unused or of a file's place", () => {
    const commands = JSON.stringify({ name: "tool", operands: [], flags: [], commands: [] });
    const root = folderWith({
      "package.json": JSON.stringify({
        name: "tool",
        bin: { kernelsmith: "main.cjs" },
        exports: { ".": { types: "./dist/index.d.ts" } },
      }),
      "main.cjs": `console.log('${commands}');`,
      "node_modules/commander/index.js": "exports.Command = class {};",
      "dist/index.d.ts": `/** Why. */
        export declare class Box { private hidden; get(): import("./inner.js").Inner<1>; }`,
      "dist/inner.d.ts": "export interface Inner<T> { deep?: Deep } export type Deep = 1 | 2; export type Unused = 3;",
    })();
    expect(listingOf(root).split("## tool\n\n")[1]).toBe(`class Box {
  get(): Inner<1>;
}

## Not exported, but reached from the exports

type Deep = 1 | 2;
interface Inner<T> {
  deep?: Deep;
}
`);
  });
});
