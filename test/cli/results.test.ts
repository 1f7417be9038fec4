import { readFileSync } from "node:fs";
import { readResults, resultFormats, writeResults } from "kernelsmith";
import { expect, test } from "vitest";
import { cli, folderWith } from "../support/files.js";
import { gridOf, recordingOf, spaceOf } from "../support/search.js";

const recording = {
  kernel: "blur\x1b[2J",
  ...recordingOf(spaceOf(gridOf(2, 6)), ([a, b]) => (a === 5 ? null : 2 + (a - 3) ** 2 + b)),
};

function project() {
  const at = folderWith({ "notes.txt": "hello" });
  writeResults(at("a.json"), recording);
  writeResults(at("other.json"), {
    parameters: [{ name: "X", values: [1] }],
    results: [{ configuration: { X: 1 }, status: "ok", timeMs: 1, samplesMs: [] }],
  });
  return { at, run: (...words) => cli(words, { cwd: at() }) };
}

test("show gives the best and every result", async () => {
  const { run } = project();
  const { best, results } = JSON.parse((await run("show", "a.json", "--json")).stdout);
  expect(best).toMatchObject({ configuration: { P0: 3, P1: 0 }, timeMs: 2 });
  expect(results).toMatchObject(recording.results.map((result) => ({ ...result, reused: true })));
  const { stdout } = await run("show", "a.json");
  expect(stdout).toMatch(/36 configurations of 2 parameters: 30 ok, 6 crash[\s\S]*Best: P0=3 P1=0/);
  expect(stdout).not.toContain("\x1b");
});

test("a slow finalist, such as the untuned kernel, is listed behind faster results", { tags: ["slow"] }, async () => {
  const at = folderWith();
  const results = [1, 9, 2].map((X) => ({
    configuration: { X },
    status: "ok",
    timeMs: X,
    samplesMs: [],
    finalist: X !== 2,
  }));
  writeResults(at("a.json"), { parameters: [{ name: "X", values: [1, 2, 9] }], results });
  expect((await cli(["show", at("a.json")])).stdout).toMatch(/best\n.*2\.00x\n.*9\.00x/);
});

test("convert carries times through every format in turn", { tags: ["slow"] }, async () => {
  const { at, run } = project();
  writeResults(at("0"), { ...recording, kernel: "blur" });
  for (const [index, format] of resultFormats.entries()) {
    expect(await run("convert", `${index}`, `${index + 1}`, "--to", format)).toMatchObject({ status: 0, stdout: "" });
    const { format: found, results } = readResults(at(`${index + 1}`));
    expect([found, results.map(({ timeMs }) => timeMs)]).toEqual([format, recording.results.map((r) => r.timeMs)]);
  }
});

test("replay compares each strategy on each file, with the priors that fit it", { tags: ["slow"] }, async () => {
  const { run } = project();
  const words = ["replay", "a.json", "other.json", "--strategy", "auto", "--strategy", "random", "--prior", "a.json"];
  const { stdout, stderr } = await run(...words, "--budget", "5", "--runs", "2", "--json");
  const { replays } = JSON.parse(stdout);
  expect(replays.map(({ file, strategy, optimumMs, runs }) => [file, strategy, optimumMs, runs.flat().length])).toEqual(
    [
      ["a.json", "auto", 2, 10],
      ["a.json", "random", 2, 10],
      ["other.json", "auto", 1, 2],
      ["other.json", "random", 1, 2],
    ],
  );
  expect(replays[0].runs.map((times) => times.includes(2))).toEqual([true, true]);
  expect(stderr).toBe("Priors do not guide random.\n");
  expect((await run(...words, "--runs", "2")).stdout).toMatch(
    /Mean of 2 files\n +strategy +10 +25 +36 .*\n +auto +1\.000/,
  );
});

test.each([
  ["show notes.txt", /notes\.txt: it does not hold results/],
  ["convert a.json b.json --to kernel_tuner", /Did you mean kernel-tuner\?/],
  ["convert a.json ./a.json --to ktt-csv", /is the file being read/],
  ["replay a.json --strategy ramdom", /Did you mean random\?/],
  ["replay a.json --prior other.json", /prior other\.json has no parameter in common/],
  ["replay a.json --runs 0", /runs must be/],
])("%s exits with 2", async (line, message) => {
  const { at, run } = project();
  const before = readFileSync(at("a.json"), "utf8");
  expect(await run(...line.split(" "))).toEqual({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
  expect(readFileSync(at("a.json"), "utf8")).toBe(before);
});
