// `em align-particles` at a signal-to-noise ratio of 0.5: how many particles it gets right, with and without regions.
import { join } from "node:path";
import { openParticles, readMrc, writeMrc, writeParticlePhantom } from "../dist/cryoem.js";
import { seededRandom } from "../dist/index.js";
import { cloudOf, poseErrors, projected, withoutPoses } from "../test/support/cryoem.js";
import { em } from "./em-command.js";
import { inEmptyFolder, mean, printTable } from "./harness.js";

const [COUNT, BOX, SNR, STEP] = [200, 64, 0.5, 7.5];

await inEmptyFolder(async (folder) => {
  const at = (name) => join(folder, name);
  const makers = {
    async "The phantom"(ctf) {
      writeMrc(
        at("true.mrc"),
        await writeParticlePhantom(at("p.star"), { count: COUNT, box: BOX, snr: SNR, ctf, seed: 11, home: at("home") }),
      );
    },
    "From relion_project"(ctf) {
      writeMrc(at("true.mrc"), cloudOf(BOX, { seed: 11 }));
      projected(folder, "true.mrc", "p", { count: COUNT, ctf });
      const [stack, random] = [readMrc(at("p.mrcs")), seededRandom(1)];
      const level = mean(stack.data);
      const deviation = Math.sqrt(mean(stack.data.map((value) => (value - level) ** 2)) / SNR);
      writeMrc(at("p.mrcs"), { ...stack, data: stack.data.map((value) => value + deviation * random.normal()) });
    },
  };
  const rows = [];
  for (const [name, make] of Object.entries(makers)) {
    for (const ctf of [false, true]) {
      await make(ctf);
      withoutPoses(at("p.star"), at("bare.star"));
      const align = (...flags) => {
        const { comparisons } = em(
          folder,
          "home",
          "align-particles",
          "bare.star",
          "--reference",
          "true.mrc",
          "--out",
          "out.star",
          "--step",
          STEP,
          ...flags,
        );
        const errors = poseErrors([...openParticles(at("out.star"))], at("p.star"));
        const share = (key) =>
          `${((100 * errors.filter((each) => each[key] <= 1.5 * STEP).length) / COUNT).toFixed(1)}%`;
        return { comparisons, shares: `${share("view")}, ${share("rotation")}` };
      };
      const [all, some] = [align(), align("--regions", 3)];
      rows.push({
        Particles: `${name}${ctf ? ", with a CTF" : ""}`,
        "All projections": all.shares,
        "3 regions": some.shares,
        "Their share of the comparisons": (some.comparisons / all.comparisons).toFixed(2),
      });
    }
  }
  printTable(rows);
});
