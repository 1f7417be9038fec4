import { statSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { seededRandom } from "kernelsmith";
import { readInspection, writeReport } from "kernelsmith/analysis";
import { expect, test } from "vitest";
import { withChromium } from "../support/browser.js";
import { folderWith } from "../support/files.js";
import { inProject } from "../support/needs.js";
import { range } from "../support/problems.js";
import { gridOf, recordingOf, rugged, spaceOf } from "../support/search.js";

const newPage = withChromium();
const slow = { tags: ["slow"] };

const MESSAGE = "k.c: In function f:\nk.c:3: error: no room\n    3 | float tile[8];";
const inspection = readInspection(inProject("test/samples/inspection-version-1.json"));

/** 48 results. The best has 1 ms, at 2, "b", 0, and the 12 with a first value of 8 fail. */
function recordingOn(device, best = 2) {
  const timeOf = ([a, b, c]) => (a === 8 ? null : 1 + Math.abs(a - best) + (b === "b" ? 0 : 0.5) + c / 10);
  const detailsOf = (values) =>
    values[0] === 8
      ? { status: "compile-error", message: MESSAGE }
      : { metrics: { energy: 10 / timeOf(values) + values[2] }, samplesMs: range(5).map(() => timeOf(values)) };
  return {
    kernel: "blur",
    device,
    ...recordingOf(spaceOf([[1, 2, 4, 8], ["a", "b", "c"], range(4)]), timeOf, detailsOf),
  };
}

const everything = [
  [recordingOn("Alpha"), recordingOn("Beta", 4)],
  {
    objectives: ["time", "energy"],
    strategies: ["random", "genetic-algorithm"],
    budgets: [5, 10],
    runs: 3,
    inspections: [inspection],
  },
];

async function open(recordings, options, browsing) {
  const file = folderWith()("a report.html");
  writeReport(file, recordings, options);
  const page = await newPage({ offline: true, ...browsing });
  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(pathToFileURL(file).href);
  expect(requests).toEqual([page.url()]);
  return Object.assign(page, { file });
}

const column = (page, index) =>
  page.locator(`#results tbody tr:not(.message) td:nth-child(${index})`).allTextContents();
const place = (page) => page.textContent("#results [role=status]");

test("a report opens offline with the answer, and then has each view", { tags: ["slow"] }, async () => {
  const page = await open(...everything);
  expect(await page.locator("section").evaluateAll((all) => all.map(({ id }) => id))).toEqual(
    "answer convergence distribution effects heat-map parallel pareto portability results failures difficulty strategies inspection".split(
      " ",
    ),
  );
  expect(await page.locator("#answer dd").allTextContents()).toEqual(["2", "b", "0"]);
  expect(await page.locator("#answer strong").allTextContents()).toEqual(["1.00 ms", "2.55×", "Clear winner"]);
  expect(await page.locator(".chart > svg").count()).toBe(await page.locator(".chart").count());
  expect(await page.locator("#portability tbody td").allTextContents()).toEqual([
    "1.000",
    "0.333",
    "0.333",
    "1.000",
    "1.000",
    "0.333",
  ]);
  expect(await page.textContent("#inspection .marked")).toMatch(/^26 +out\[.*uncoalesced.*32 sectors/);

  await page.getByLabel("Showing one of 2").selectOption("Beta");
  expect(await page.locator("#answer dd").allTextContents()).toEqual(["4", "b", "0"]);
});

test("the table sorts, turns pages, and has each failure's message, by keyboard", slow, async () => {
  const page = await open(recordingOn("Alpha"));
  const press = async (name) => page.locator("#results").getByRole("button", { name }).press("Enter");
  await press("time");
  await page.keyboard.press("Enter");
  expect(await page.getAttribute("th:has(:focus)", "aria-sort")).toBe("descending");
  expect((await column(page, 2)).slice(0, 3)).toEqual(["3.80 ms", "3.80 ms", "3.70 ms"]);
  await press("Next");
  await press("Next");
  expect([await place(page), new Set(await column(page, 4))]).toEqual(["41 to 48 of 48", new Set(["compile-error"])]);

  await page.getByLabel("Show", { exact: true }).selectOption("failures");
  expect(await page.locator("summary").allTextContents()).toEqual(range(12).map(() => "k.c:3: error: no room"));
  await page.locator("summary").first().press("Enter");
  expect(await page.locator("details pre:visible").allTextContents()).toEqual([MESSAGE]);
});

test("brushing by pointer or by keyboard narrows the lines and the table", slow, async () => {
  const page = await open(recordingOn("Alpha"));
  const lines = () => page.locator(".rails :not(.winner) > path").count();
  const track = page.locator(".rail", { hasText: "P2" }).locator(".track");
  await track.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await track.boundingBox();
  await page.mouse.move(x + (2 * width) / 3, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width / 3, y + height / 2, { steps: 3 });
  await page.mouse.up();
  expect([await lines(), await place(page)]).toEqual([24, "1 to 20 of 24 in the selected ranges"]);

  await page.getByLabel("P1 from").press("ArrowRight");
  await page.getByLabel("P1 to").press("ArrowLeft");
  expect(await page.getAttribute(":focus", "aria-valuetext")).toBe("b");
  expect((await column(page, 2)).join()).toBe("1.10 ms,1.20 ms,2.10 ms,2.20 ms,3.10 ms,3.20 ms,,");
  await page.getByLabel("time from").press("End");
  expect(await column(page, 4)).toEqual(["compile-error", "compile-error"]);

  await page.getByRole("button", { name: "Select all" }).click();
  expect([await lines(), await place(page)]).toEqual([48, "1 to 20 of 48"]);
});

test("the heat map and the front follow their choices", slow, async () => {
  const page = await open(recordingOn("Alpha"));
  const [map, front] = [page.locator("#heat-map"), page.locator("#pareto")];
  await map.getByLabel("Across").selectOption("P0");
  await map.getByLabel("Down").selectOption("P2");
  expect(await map.locator("tbody tr:first-child td").allTextContents()).toEqual(["0.50", "◆ 1.00", "0.33", "×"]);
  await map.getByLabel("Score of").selectOption("the median");
  expect(await map.locator("tbody tr:first-child td").allTextContents()).toEqual(["0.40", "◆ 0.67", "0.29", "×"]);

  expect(await front.textContent()).toMatch(
    /from time 1\.00 ms with energy 10 J to time 3\.50 ms with energy 2\.857 J/,
  );
  await front.getByLabel("where").last().selectOption("more is better");
  expect(await front.textContent()).toMatch(
    /from time 1\.00 ms with energy 10 J to time 1\.30 ms with energy 10\.69 J/,
  );
});

test("a winner whose final was slower than others' earlier times is not called clear", slow, async () => {
  const detailsOf = ([x]) => ({ finalist: x < 2, samplesMs: range(9).map(() => [10, 15, 9, 20][x]) });
  const page = await open(recordingOf(spaceOf([range(4)]), ([x]) => [10, 15, 9, 20][x], detailsOf));
  expect(await page.textContent("#answer")).toMatch(/Best of the finalists.*1 other had a better time earlier/);
  expect(await column(page, 4)).toEqual(["ok", "before the final", "ok", "ok"]);
});

test("names, values and messages stay text", async () => {
  const text = (tag) => `</script></title><!--<img src=x class="made" onerror="alert(1)">${tag}&amp;\u2028'`;
  const names = [text("name"), "__proto__"];
  const values = [text("a"), text("b"), "constructor", "red", ""];
  const results = values.flatMap((value, index) =>
    range(6).map((other) => ({
      configuration: Object.fromEntries([
        [names[0], value],
        [names[1], other],
      ]),
      samplesMs: [],
      ...(index === 1
        ? { status: "crash", timeMs: null, message: text("message") }
        : { status: "ok", timeMs: 1 + index + other, metrics: { [text("metric")]: 9 - other } }),
    })),
  );
  const parameters = [
    { name: names[0], values },
    { name: names[1], values: range(6) },
  ];
  const recordings = ["one", "two"].map((device) => ({
    kernel: text("kernel"),
    device: text(device),
    parameters,
    results,
  }));
  const sources = { [Object.keys(inspection.sources)[0]]: `${text("source")}\n`.repeat(30) };
  const page = await open(recordings, { inspections: [{ ...inspection, sources }] });
  await page.getByLabel("Show", { exact: true }).selectOption("failures");
  const shown = await page.textContent("#report");
  for (const tag of ["name", "a", "message", "kernel", "metric", "source"]) expect(shown).toContain(text(tag));
  expect(await page.title()).toContain(text("kernel"));
  expect(await page.locator("img, .made").count()).toBe(0);

  const plain = await newPage({ javaScriptEnabled: false });
  await plain.goto(page.url());
  expect(await plain.innerText("noscript")).toContain(`Best: ${names[0]}=${values[0]}`);
  expect(await plain.locator("img").count()).toBe(0);
});

/** The least ratio of luminances between any text and what is behind it. It runs in the page. */
function leastContrast() {
  const luminanceOf = (colour) => {
    const scale = colour.startsWith("color(") ? 1 : 255;
    const [r, g, b] = colour.match(/[\d.]+/g).map((part) => ((part / scale + 0.055) / 1.055) ** 2.4);
    return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
  };
  const behind = (element) => {
    const { backgroundColor } = getComputedStyle(element);
    return backgroundColor === "rgba(0, 0, 0, 0)" ? behind(element.parentElement) : backgroundColor;
  };
  const texts = [...document.querySelectorAll("#report *")].filter(({ childNodes }) =>
    [...childNodes].some(({ nodeType }) => nodeType === 3),
  );
  const ratios = texts.map((element) => luminanceOf(getComputedStyle(element).color) / luminanceOf(behind(element)));
  return Math.min(...ratios.map((ratio) => Math.max(ratio, 1 / ratio)));
}

test.for([
  ["light", "rgb(255, 255, 255)"],
  ["dark", "rgb(18, 22, 28)"],
])("in %s, it is legible on a phone", slow, async ([colorScheme, paper]) => {
  const page = await open(...everything, {
    colorScheme,
    viewport: { width: 340, height: 700 },
    isMobile: true,
    hasTouch: true,
  });
  expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe(paper);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(340);
  expect(await page.evaluate(leastContrast)).toBeGreaterThan(4.5);
  await page.locator(".rail", { hasText: "P1" }).locator(".track").tap();
  expect(await place(page)).toBe("1 to 16 of 16 in the selected ranges");
});

test.for([
  ["nothing", { parameters: [], results: [] }, {}, /Nothing has been measured/],
  ["only failures", recordingOf(spaceOf(gridOf(2, 2)), () => null), {}, /No configuration worked/],
  ["one result", recordingOf(spaceOf([[1]]), () => 2), {}, /2\.00 ms/],
  ["equal times", recordingOf(spaceOf(gridOf(2, 5)), () => 2), {}, /1\.00×/],
  ["times of 0", recordingOf(spaceOf(gridOf(2, 5)), ([a]) => a), {}, /Time 0\.00 ns.*2\.00 ms better than/],
  ["a thousand values", recordingOf(spaceOf([range(1000), [0, 1]]), rugged), {}, /Best configuration/],
  ["a missed limit", recordingOn("Alpha"), { limits: { energy: { max: 0 } } }, /No configuration keeps the limits/],
  ["a metric to maximise", recordingOn("Alpha"), { objectives: ["max:energy"] }, /10\.69 J/],
  ["only an inspection", [], { inspections: [inspection] }, /uncoalesced/],
])("a report of %s makes sense", slow, async ([, recordings, options, expected]) => {
  const page = await open(recordings, options);
  expect(await page.textContent("section")).toMatch(expected);
  expect(await page.innerHTML("#report")).not.toMatch(/NaN|undefined|Infinity|null/);
});

test("100,000 results, half with long messages of their own, take under 10 MB and few elements", slow, async () => {
  const random = seededRandom(1);
  const noise = () =>
    range(40)
      .map(() => random.below(2 ** 30).toString(36))
      .join(" ");
  const detailsOf = ([a]) =>
    a < 5 ? { message: `warning: ${noise()}\nerror: ${noise()}` } : { metrics: { energy: random.below(1e9) / 7 } };
  const recording = recordingOf(
    spaceOf(gridOf(5, 10)),
    ([a]) => (a < 5 ? null : 1 + random.below(1e9) / 1e7),
    detailsOf,
  );
  // Each is better than the last, so each is a step of the convergence.
  const page = await open({ ...recording, results: recording.results.toSorted((a, b) => b.timeMs - a.timeMs) });
  expect(statSync(page.file).size).toBeLessThan(10e6);
  expect(await page.locator("*").count()).toBeLessThan(10_000);
  await page.getByLabel("Show", { exact: true }).selectOption("failures");
  expect([await place(page), await page.textContent(".message")]).toEqual([
    "1 to 20 of 50,000",
    expect.stringMatching(/^error: \w+/),
  ]);
});
