import type { Command } from "commander";
import { addAlignMovie } from "./align-movie.js";
import { addAlignParticles } from "./align-particles.js";
import { addConsensus } from "./consensus.js";
import { addFsc } from "./fsc.js";
import { addPhantom } from "./phantom.js";
import { addReconstruct } from "./reconstruct.js";

export function addEm(program: Command): void {
  const em = program.command("em").description("cryo-EM: from movies and particles to a 3-D map");
  // These commands start threads thousands of times a second. With OpenMP's long spinning, each start would cost a slice of
  // the scheduler's time whenever another program has one of the cores.
  em.hook("preAction", () => {
    if (!process.env.OMP_WAIT_POLICY) process.env.GOMP_SPINCOUNT ??= "3000";
  });
  for (const add of [addPhantom, addAlignMovie, addAlignParticles, addConsensus, addReconstruct, addFsc]) add(em);
}
