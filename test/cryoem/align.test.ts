import { alignParticles, matrixOf, openParticles, readStar, writeParticlePhantom, writeStar } from "kernelsmith/cryoem";
import { describe, expect, test } from "vitest";
import { poseErrors, withoutPoses } from "../support/cryoem.js";
import { folderWith } from "../support/files.js";
import { needsDevice } from "../support/needs.js";

async function phantom(options) {
  const at = folderWith();
  const reference = await writeParticlePhantom(at("true.star"), { count: 100, box: 48, ...options });
  return { at, reference, truth: at("true.star"), bare: withoutPoses(at("true.star"), at("bare.star")) };
}

const shareWithin = (errors, degrees) =>
  errors.filter(({ rotation, origin }) => rotation <= degrees && origin < 1.5).length / errors.length;

describe("particles", { tags: ["slow"] }, () => {
  needsDevice("c");

  test.each([
    [{ ctf: false }, {}],
    [{ box: 65 }, { regions: 3 }],
    [{ symmetry: "D3", ctf: false }, { symmetry: "D3" }],
  ])("of %o, at a signal-to-noise ratio of 0.5, are aligned with %o", async (made, options) => {
    const { bare, truth, reference } = await phantom(made);
    const { poses, views, comparisons } = await alignParticles(bare, { reference, step: 10, ...options });
    expect(shareWithin(poseErrors(poses, truth, options.symmetry), 15)).toBeGreaterThanOrEqual(0.95);
    if (options.symmetry) expect(views).toBeLessThan(362 / 4);
    else expect([views, comparisons < 362 / 2]).toEqual([362, Boolean(options.regions)]);
  });

  test("are written with their poses and all that they had, in their file's version", async () => {
    const { at, bare, reference } = await phantom({ count: 5, ctf: false });
    const [, { rows }] = readStar(bare);
    writeStar(at("old.star"), [
      { name: "", columns: ["rlnImageName", "myNote"], rows: rows.map(([name]) => [name, "a b"]) },
    ]);
    for (const [star, origin] of [
      [bare, "rlnOriginXAngst"],
      [at("old.star"), "rlnOriginX"],
    ]) {
      const { poses } = await alignParticles(star, { reference, step: 20, out: at("out.star") });
      const [before, after] = [star, at("out.star")].map((file) => readStar(file).at(-1));
      expect(after.columns).toEqual(expect.arrayContaining([...before.columns, origin, "rlnParticleFigureOfMerit"]));
      expect(after.rows.map((row) => row.slice(0, before.columns.length))).toEqual(before.rows);
      const near = (values) => values.map((value) => expect.closeTo(value, 3));
      expect([...openParticles(at("out.star"))]).toMatchObject(
        poses.map((pose) => ({ angles: near(pose.angles), origin: near(pose.origin) })),
      );
    }
  });

  test("believe a reference's voxel size, unless that is a header's 1", async () => {
    const { bare, truth, reference } = await phantom({ count: 20, ctf: false });
    const shareWith = async (pixelSize, options) => {
      const { poses } = await alignParticles(bare, { reference: { ...reference, pixelSize }, step: 15, ...options });
      return shareWithin(poseErrors(poses, truth), 22);
    };
    // The voxels are really as large as the pixels, so believing another size is what fails.
    expect(await shareWith(1.6, { pixelSize: 1 })).toBeLessThan(0.5);
    expect(await shareWith(1.6, { pixelSize: 1, referencePixelSize: 1 })).toBeGreaterThan(0.85);
    expect(await shareWith(1, {})).toBeGreaterThan(0.85);
  });

  test("are searched only where a classifier says", async () => {
    const { bare, reference } = await phantom({ count: 8 });
    const classifier = async ({ centres, box, project }) => {
      expect((await project(centres)).length).toBe(centres.length * box * box);
      return (images, count) => {
        expect(images.length).toBe(count * box * box);
        return Array.from({ length: count }, () => centres.map(([x]) => x)).flat();
      };
    };
    const { poses } = await alignParticles(bare, { reference, classifier, regions: 1 });
    for (const { angles } of poses) expect(matrixOf(angles)[2][0]).toBeGreaterThan(0.8);
    await expect(alignParticles(bare, { reference, classifier: () => () => [1] })).rejects.toThrow(
      "must give 736 numbers",
    );
  });
});
