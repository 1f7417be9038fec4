import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer, get } from "node:http";
import { pathToFileURL } from "node:url";
import { writeResults } from "kernelsmith";
import { describe, expect, onTestFinished, test } from "vitest";
import { withChromium } from "../support/browser.js";
import { cli, folderWith, start } from "../support/files.js";
import { inProject } from "../support/needs.js";
import { bowl, gridOf, recordingOf, spaceOf } from "../support/search.js";

const SAMPLE = inProject("test/samples/inspection-version-1.json");

/** A=0 is the untuned kernel, A=1 is wrong, and A=0 and A=19 each wait for a file of their name. */
function project() {
  const at = folderWith({
    "k.mjs": `import { existsSync } from "node:fs";
export function f(y, { A }) {
  while (A % 19 === 0 && !existsSync(new URL(String(A), import.meta.url))) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
  y[0] = A === 1 ? 5 : 7;
}`,
    "p.mjs": `import { defineProblem, output } from "kernelsmith";
export default defineProblem({ kernel: { file: "k.mjs", entry: "f" }, parameters: { A: [...Array(20).keys()] }, defaults: { A: 0 },
  args: { y: output(Int32Array, 1) }, reference: { y: [7] } });`,
    "next.json": { ...JSON.parse(readFileSync(SAMPLE, "utf8")), version: 2 },
    "torn.json": readFileSync(SAMPLE, "utf8").replace('"line":26', '"line":"26"'),
  });
  for (const name of ["a.json", "b.json"]) writeResults(at(name), recordingOf(spaceOf(gridOf(2, 3)), bowl), "t4");
  return at;
}

async function watching(at, ...words) {
  const run = start(["tune", "p.mjs", "--strategy", "exhaustive", "--timeout", "60s", "--fresh", "--watch", ...words], {
    cwd: at(),
  });
  onTestFinished(() => void run.child.kill("SIGKILL"));
  const [text] = await once(run.child.stderr, "data");
  return { ...run, url: /http:\S+/.exec(text)[0] };
}

describe("in Chromium", () => {
  const newPage = withChromium();

  test("tune --watch follows a run, keeps the reader's choices, and ends as --report does", {
    tags: ["slow"],
  }, async () => {
    const at = project();
    const { url, finished } = await watching(at, "--report", "run.html");
    const page = await newPage();
    await page.goto(url);
    await page.getByText("Running: 0 of at most 20").waitFor();
    writeFileSync(at("0"), "");
    const kinds = page.getByLabel("Show", { exact: true });
    await kinds.selectOption("wrong-result");
    await kinds.focus();
    expect(await page.textContent("#live")).toMatch(/Running: [1-9]/);
    writeFileSync(at("19"), "");
    await page.getByText("The run has ended").waitFor();
    expect([await page.inputValue(":focus"), await page.textContent("#results [role=status]")]).toEqual([
      "wrong-result",
      "1 to 1 of 1",
    ]);
    const { status, stdout } = await finished;
    expect([status, stdout.trim().split("\n").at(-1)]).toEqual([0, `Report: ${at("run.html")}`]);
    const answer = await page.textContent("#answer");
    expect(answer).toMatch(/as fast as the untuned kernel.*The space is complete/);
    await page.goto(pathToFileURL(at("run.html")).href);
    expect(await page.textContent("#answer")).toBe(answer);
    expect(await page.textContent("#results")).toMatch(/y\[0\] is 5, expected 7/);
  });

  test("report takes results and a stored inspection", { tags: ["slow"] }, async () => {
    const at = project();
    expect(
      await cli(["report", "a.json", "b.json", "--inspection", SAMPLE, "--budget", "3,6", "--runs", "2"], {
        cwd: at(),
      }),
    ).toMatchObject({ status: 0 });
    const page = await newPage();
    await page.goto(pathToFileURL(at("report.html")).href);
    expect(await page.locator("header option").allTextContents()).toEqual(["a.json", "b.json"]);
    expect(await page.locator("#strategies tbody tr").count()).toBe(4);
    expect(await page.textContent("#inspection li")).toMatch(/slow: uncoalesced transpose\.cu:26/);
  });
});

test("--watch answers only to this machine's names, and an interrupted run still has its report", {
  tags: ["slow"],
}, async () => {
  const at = project();
  const { url, child, finished } = await watching(at, "--report", "run.html", "--json");
  writeFileSync(at("0"), "");
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  const statusOf = async (path, host) =>
    (await once(get(url + path, { headers: { host } }), "response"))[0].resume().statusCode;
  expect([
    await statusOf("", "localhost:9000"),
    await statusOf("", "127.0.0.1.example.com"),
    await statusOf("p.mjs", "localhost"),
  ]).toEqual([200, 403, 404]);
  await expect.poll(() => fetch(url).then((response) => response.text()), { timeout: 30_000 }).toContain("Best: A=");
  child.kill("SIGINT");
  const { status, stdout } = await finished;
  expect([status, JSON.parse(stdout).stoppedBy, existsSync(at("run.html"))]).toEqual([130, "aborted", true]);
});

test("a port that is taken is named before the run", { tags: ["slow"] }, async () => {
  const server = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  const { status, stderr } = await cli(["tune", project()("p.mjs"), "--watch", "--port", server.address().port]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^kernelsmith: cannot serve on port \d+: it is in use/)]);
});

test.for([
  ["report", /give the results/],
  ["report a.json --out a.json", /a\.json is one of the files being read/],
  ["report a.json --out b.json", /b\.json holds results, which would be lost/],
  ["report a.json --inspection b.json", /b\.json: it is not an inspection/],
  ["report --inspection next.json", /version 2 is newer/],
  ["report --inspection torn.json", /torn\.json: findings\[0\]\.line: expected number/],
  ["analyze a.json --budget 10s", /whole number/],
  ["tune p.mjs --report k.mjs", /--report would overwrite k\.mjs/],
  ["tune p.mjs --report a.json", /a\.json holds results/],
  ["tune p.mjs --report x --out x", /both name x/],
  ["tune p.mjs --report absent/x.html", /cannot write absent/],
])("%s exits with 2", { tags: ["slow"] }, async ([words, message]) => {
  expect(await cli(words.split(" "), { cwd: project()() })).toEqual({
    status: 2,
    stdout: "",
    stderr: expect.stringMatching(message),
  });
});
