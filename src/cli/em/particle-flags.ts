import type { Command } from "commander";
import type { ParticleOptions } from "../../cryoem/particles/particles.js";
import { decimal } from "../flags.js";

export interface ParticleFlags {
  readonly pixelSize?: number;
  readonly ctf: boolean;
  readonly phaseFlipped?: boolean;
  readonly sym?: string;
}

export const SYMMETRY_HELP: string = "RELION's point group: Cn, Dn, T, O, I or I1 to I4 (default: C1)";

export function withParticleFlags(command: Command): Command {
  return command
    .option("--sym <group>", SYMMETRY_HELP)
    .option("--pixel-size <Å>", "instead of what the files say", decimal)
    .option("--no-ctf", "ignore the CTF's columns")
    .option("--phase-flipped", "the images' phases have been flipped already");
}

export function particleOptionsOf({
  pixelSize,
  ctf,
  phaseFlipped,
  sym,
}: ParticleFlags): ParticleOptions & { symmetry: string | undefined } {
  return { pixelSize, ctf: ctf && (phaseFlipped ? "flipped" : true), symmetry: sym };
}
