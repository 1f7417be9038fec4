import type { Command } from "commander";
import type { Fsc } from "../../cryoem/fsc.js";
import { writeWhole } from "../../files/write.js";
import { writeStar } from "../../formats/star/write.js";
import { decimal } from "../flags.js";
import { print, printJson, table, tell } from "../terminal.js";
import { requireOutputs, svgName } from "./outputs.js";

interface Flags {
  readonly threshold?: number;
  readonly mask?: string;
  readonly pixelSize?: number;
  readonly plot?: string;
  readonly out?: string;
  readonly json?: boolean;
}

const BAR = 40;

export function addFsc(em: Command): void {
  em.command("fsc")
    .description("the Fourier shell correlation of two maps, and their resolution")
    .argument("<first>", "an MRC map")
    .argument("<second>", "another, of the same size")
    .option("--threshold <value>", "where the resolution is read (default: 0.143)", decimal)
    .option("--mask <file>", "multiply both maps by this one")
    .option("--pixel-size <Å>", "instead of what the maps say", decimal)
    .option("--plot <file>", "draw the curve as SVG", svgName)
    .option("--out <file>", "write the curve as STAR")
    .option("--json", "print one JSON document")
    .action(run);
}

async function run(first: string, second: string, { mask, plot, out, json, ...options }: Flags): Promise<void> {
  const { describeResolution, fscOf, plotFsc } = await import("../../cryoem/fsc.js");
  requireOutputs([plot, out], [first, second, mask]);
  const fsc = await fscOf(first, second, { ...options, mask, onNote: tell });
  if (plot) writeWhole(plot, plotFsc(fsc));
  if (out) {
    const columns = ["rlnSpectralIndex", "rlnResolution", "rlnAngstromResolution", "rlnFourierShellCorrelation"];
    // RELION writes 999 for the centre's infinite wavelength.
    const rows = fsc.shells.map(({ frequency, correlation }, shell) =>
      [shell, frequency, shell ? 1 / frequency : 999, correlation].map((value) => Number(value.toPrecision(8))),
    );
    writeStar(out, [{ name: "fsc", columns, rows }]);
  }
  if (json) return printJson(fsc);
  print(`${tableOf(fsc)}\n\n${describeResolution(fsc)}.`);
  if (plot || out) tell(`Wrote ${[plot, out].filter(Boolean).join(" and ")}.`);
}

function tableOf({ shells }: Fsc): string {
  const rows = shells.map(({ frequency, correlation }, shell) => [
    String(shell),
    (1 / frequency).toFixed(2),
    correlation.toFixed(4),
    "█".repeat(Math.round(BAR * Math.max(0, correlation))),
  ]);
  return table(["Shell", "Å", "FSC", ""], rows.slice(1), [3]);
}
