import { readdirSync } from "node:fs";
import { seededRandom } from "kernelsmith";
import { analyze, readResults } from "kernelsmith/analysis";
import { expect, test } from "vitest";
import { cli } from "../support/files.js";
import { needsPublicData, publicData } from "../support/needs.js";

needsPublicData();

const fileOf = (name) => publicData(`spaces/${name}.json.gz`);
const slow = { tags: ["slow"] };

test("analyze gives the known minima and portability of the convolution on two GPUs", { tags: ["slow"] }, async () => {
  const files = ["convolution-RTX_2080_Ti", "convolution-RTX_3090"].map(fileOf);
  const { spaces, portability } = JSON.parse((await cli(["analyze", ...files, "--json"])).stdout);
  const known = (count, best, gain) => ({
    count,
    best: expect.closeTo(best, 5),
    bestOverMedian: expect.closeTo(gain, 3),
  });
  expect(spaces).toMatchObject([
    { file: files[0], localMinima: { hamming: 8, adjacent: 37 }, distribution: known(5256, 0.90026, 3.062) },
    { file: files[1], localMinima: { hamming: 14, adjacent: 51 }, distribution: known(5220, 0.52295, 2.635) },
  ]);
  expect(portability).toEqual([
    [1, expect.closeTo(0.876, 3)],
    [expect.closeTo(0.915, 3), 1],
  ]);
  for (const { importance } of spaces) expect(Math.min(importance.r2, importance.r2OfLog)).toBeGreaterThan(0.92);
});

test.for([
  ["gemm-RTX_2080_Ti", 17956, 11.48278, 2.491, 35, 42],
  ["pnpoly-RTX_3090", 3774, 8.71424, 1.553, 3, 80],
])("%s has its known values, and a model that explains it", slow, ([name, count, best, gain, hamming, adjacent]) => {
  const [{ distribution, localMinima, importance }] = analyze(readResults(fileOf(name))).spaces;
  expect(distribution).toMatchObject({ count, best: expect.closeTo(best, 5), bestOverMedian: expect.closeTo(gain, 3) });
  expect(localMinima).toEqual({ hamming, adjacent });
  expect(Math.min(importance.r2, importance.r2OfLog)).toBeGreaterThan(0.98);
});

test("every whole space is seen to be whole, and no sample or first part of one is", slow, () => {
  for (const name of readdirSync(publicData("spaces"))) {
    const recording = readResults(publicData(`spaces/${name}`));
    // Without times there is no model to fit.
    const results = recording.results.map((result) => ({ ...result, timeMs: null }));
    const parts = [0.02, 0.5, 0.9].flatMap((share) =>
      [results, seededRandom(1).shuffle([...results])].map((some) => some.slice(0, share * some.length)),
    );
    const verdicts = [results, ...parts].map(
      (some) => analyze({ ...recording, results: some }).spaces[0].coverage.complete,
    );
    expect([name, verdicts]).toEqual([name, [true, ...parts.map(() => false)]]);
  }
});

test("KTT's results are analysed too, in words", async () => {
  const { status, stdout } = await cli([
    "analyze",
    ...["1070", "2080Ti"].map((gpu) => publicData(`counters/coulomb_${gpu}.json.gz`)),
  ]);
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /7\.53 times as fast as the median[\s\S]*What matters[\s\S]*Local minima: 1 [\s\S]*Portability[\s\S]*Best across all/,
  );
});
