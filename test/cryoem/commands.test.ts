import { readdirSync, readFileSync } from "node:fs";
import { readMrc, readStar, writeMrc } from "kernelsmith/cryoem";
import { describe, expect, test } from "vitest";
import { cloudOf } from "../support/cryoem.js";
import { cli, folderWith } from "../support/files.js";
import { needsDevice } from "../support/needs.js";

describe("em", { tags: ["slow"] }, () => {
  needsDevice("c");
  const em = (at, line) => cli(["em", ...line.split(" ")], { cwd: at() });

  test("the commands that the phantom suggests lead to a map", async () => {
    const at = folderWith();
    const { stderr } = await em(at, "phantom --count 300 --box 40 --size 256 --frames 10");
    const lines = [...stderr.matchAll(/^ {2}kernelsmith em (.*)$/gm)].map(([, line]) => line);
    const results = {};
    for (const line of lines) {
      const { status, stdout } = await em(at, `${line} --json`);
      expect(status, line).toBe(0);
      results[line.split(" ")[0]] = JSON.parse(stdout);
    }
    expect(Object.keys(results)).toEqual(["align-particles", "consensus", "reconstruct", "fsc", "align-movie"]);
    expect(results.reconstruct).toMatchObject({
      box: 40,
      pixelSize: 2,
      ctfCorrected: true,
      particles: results.consensus.kept,
    });
    expect(results.consensus.kept).toBeGreaterThan(240);
    expect(results.fsc.resolution).toBeLessThan(8);
    expect(readMrc(at("phantom/micrograph.mrc")).shape).toEqual([1, 256, 256]);
    expect(JSON.parse(readFileSync(at("phantom/micrograph_shifts.json"), "utf8")).shifts).toEqual(
      results["align-movie"].shifts,
    );
    for (const name of ["fsc.svg", "micrograph_shifts.svg"])
      expect(readFileSync(at(`phantom/${name}`), "utf8")).toMatch(/^<svg.*<polyline/s);
  });

  test("no input is replaced, and a refusal writes nothing", async () => {
    const at = folderWith();
    await em(at, "phantom . --count 4 --box 16 --size 64 --frames 2");
    const before = readdirSync(at()).map((name) => [name, readFileSync(at(name), "latin1")]);
    for (const [line, message] of [
      ["phantom .", "particles.star is there already"],
      ["reconstruct particles.star --out particles.mrcs", "particles.mrcs is an input"],
      ["reconstruct particles.star --out no/map.mrc", "cannot write no/map.mrc"],
      ["reconstruct particles.star --out a.mrc --sym X2", "there is no symmetry X2"],
      ["reconstruct particles.star --out a.mrc --set BLOCK_DIM=7", "BLOCK_DIM is one of"],
      ["reconstruct particles.star --out a.mrc --device js", "it runs on c, opencl and cuda"],
      ["align-particles particles.star --reference map.mrc --out particles.star", "particles.star is an input"],
      ["align-particles particles.star --reference particles.mrcs --out a.star", "must be a cube"],
      ["align-movie movie.mrcs --out a.mrc --plot a.mrc", "two outputs would both be written"],
      ["consensus particles.star particles.star --out particles.mrcs", "particles.mrcs is an input"],
      ["consensus particles.star", "at least two"],
    ]) {
      expect(await em(at, line), line).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
    }
    expect(readdirSync(at()).map((name) => [name, readFileSync(at(name), "latin1")])).toEqual(before);
  });

  test("fsc prints the curve and the resolution, and writes them as STAR", async () => {
    const at = folderWith();
    writeMrc(at("a.mrc"), cloudOf(16));
    const { stdout } = await em(at, "fsc a.mrc a.mrc --out fsc.star");
    expect(stdout).toMatch(/8 +3\.00 +1\.0000 +█{40}\n\nAbove 0\.143 up to Nyquist, 3\.00 Å/);
    expect(readStar(at("fsc.star"))[0].rows[8]).toEqual(["8", "0.33333333", "3", "1"]);
  });
});
