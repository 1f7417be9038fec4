// How well the model behind importance predicts, how long an analysis takes, and how a large report behaves in Chromium.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { analyze, readResults, writeReport } from "../dist/analysis.js";
import { seededRandom, writeResults } from "../dist/index.js";
import { inEmptyFolder, kernelsmith, median, printTable, publicData, timeOf } from "./harness.js";

const SEEDS = [0, 1, 2, 3, 4];
const gemmFile = publicData("spaces/gemm-RTX_2080_Ti.json.gz");
const gemm = readResults(gemmFile);

/** GEMM with one more parameter of ten values, and 2% of noise. */
function tenfold() {
  const random = seededRandom(0);
  const values = Array.from({ length: 10 }, (_, index) => index);
  const results = values.flatMap((COPY) =>
    gemm.results.map(({ configuration, status, timeMs }) => ({
      configuration: { ...configuration, COPY },
      status,
      timeMs: timeMs * (1 + COPY / 20) * (1 + random.below(2000) / 1e5),
      samplesMs: [],
    })),
  );
  return { ...gemm, parameters: [...gemm.parameters, { name: "COPY", values, float: false }], results };
}

async function secondsOf(action) {
  const times = [];
  for (let run = 0; run < 3; run++) times.push(await timeOf(() => action(run)));
  return median(times) / 1000;
}

function accuracy() {
  const rows = readdirSync(publicData("spaces")).map((name) => {
    const recording = readResults(publicData(`spaces/${name}`));
    const models = SEEDS.map((seed) => analyze(recording, { seed }).spaces[0].importance);
    const cellOf = (key) =>
      `${models[0][key].toFixed(3)} (${Math.min(...models.map((model) => model[key])).toFixed(3)})`;
    return { Space: name.split(".")[0], "R² of times": cellOf("r2"), "R² of logarithms": cellOf("r2OfLog") };
  });
  printTable(rows);
}

async function speed(folder, large) {
  const rows = [];
  for (const recording of [gemm, large]) {
    const file = recording === gemm ? gemmFile : join(folder, "large.json");
    if (recording === large) writeResults(file, large, "t4");
    const [library, command] = [
      await secondsOf(() => analyze(recording)),
      await secondsOf(() => kernelsmith("analyze", file)),
    ];
    rows.push({
      Results: recording.results.length,
      "analyze(), s": library.toFixed(2),
      "The command, s": command.toFixed(2),
    });
  }
  printTable(rows);
}

async function report(folder, large) {
  const file = join(folder, "report.html");
  writeReport(file, {
    ...large,
    results: seededRandom(0)
      .shuffle([...large.results])
      .slice(0, 100_000),
  });
  const browser = await chromium.launch({ executablePath: process.env.KERNELSMITH_CHROMIUM ?? "/usr/bin/chromium" });
  const page = await browser.newPage();
  const painted = () => page.evaluate(() => new Promise((done) => requestAnimationFrame(() => setTimeout(done))));
  const msOf = async (action) => Math.round(1000 * (await secondsOf((run) => action(run).then(painted))));
  const open = await msOf(() => page.goto(pathToFileURL(file).href));
  const ofControl = async (selector, action) => {
    await page.focus(selector);
    await painted();
    return msOf(action);
  };
  const row = {
    MB: (statSync(file).size / 1e6).toFixed(2),
    "Opening, ms": open,
    Sorting: await ofControl("#sort-parameter-MWG", () => page.keyboard.press("Enter")),
    "A brush's step": await ofControl("[aria-label='time to']", () => page.keyboard.press("ArrowLeft")),
    "Another heat map": await ofControl("#heat-map select", () => page.keyboard.press("ArrowDown")),
  };
  await browser.close();
  printTable([row]);
}

await inEmptyFolder(async (folder) => {
  const large = tenfold();
  await speed(folder, large);
  await report(folder, large);
});
accuracy();
