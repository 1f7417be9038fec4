import type { Command } from "commander";
import { addFsc } from "./fsc.js";
import { addReconstruct } from "./reconstruct.js";

export function addEm(program: Command): void {
  const em = program.command("em").description("cryo-EM: from movies and particles to a 3-D map");
  for (const add of [addReconstruct, addFsc]) add(em);
}
