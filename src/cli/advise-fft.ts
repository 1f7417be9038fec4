import { type Command, InvalidArgumentError } from "commander";
import type { FftAdvice, FftRecommendation } from "../ops/fft/advisor/advise.js";
import type { AdviseFftOptions } from "../ops/fft/advisor/request.js";
import { formatTime } from "../problem/budget.js";
import { counted } from "../problem/figures.js";
import { wholeNumber } from "./flags.js";
import { print, printJson, table } from "./terminal.js";

interface Flags extends Omit<AdviseFftOptions, "shape" | "change" | "effort"> {
  readonly crop?: boolean;
  readonly measure?: boolean;
  readonly json?: boolean;
}

const ANSWERS: ReadonlyMap<string, readonly boolean[]> = new Map([
  ["yes", [true]],
  ["no", [false]],
]);

export function addAdviseFft(program: Command): void {
  const choice = (usual: boolean) => (text: string) => {
    const values = text === "either" ? [usual, !usual] : ANSWERS.get(text);
    if (values) return values;
    throw new InvalidArgumentError("It must be yes, no or either.");
  };
  program
    .command("advise-fft")
    .description("recommend padded or cropped sizes, and settings, for a quicker FFT")
    .argument("<shape>", "1 to 3 extents, such as 4093,3710", (text) => text.split(/[,x]/).map(wholeNumber))
    .option("--crop", "make the sizes smaller, instead of padding")
    .option(
      "--max-change <share>",
      "the most that an extent may change: 0.1 or 10% (default: to a power of two)",
      shareIn,
    )
    .option("--max-bytes <size>", "the most memory for arrays and work space, such as 512M or 2G", bytesIn)
    .option("--dtype <list>", "any of float32, float64, complex64 and complex128 (default: float32)", (text) =>
      text.split(","),
    )
    .option("--batch <count>", "how many signals there are (default: 1)", wholeNumber)
    .option("--inverse [answer]", "yes, no or either (default: no)", choice(false))
    .option("--in-place [answer]", "yes, no or either, for complex signals (default: no)", choice(false))
    .option("--batched [answer]", "all signals in one run: yes, no or either (default: yes)", choice(true))
    .option("--transpose", "allow the axes in any order")
    .option("--overwrite", "let an inverse real transform work in its source")
    .option("--count <count>", "how many to recommend (default: 10)", wholeNumber)
    .option("--measure", "time the recommendations, and rank them by that")
    .option("--json", "print one JSON document")
    .action(async (shape: number[], { crop, measure, json, ...options }: Flags) => {
      const { adviseFft } = await import("../ops/fft/advisor/advise.js");
      const advice = await adviseFft({
        ...options,
        shape,
        change: crop ? "crop" : "pad",
        effort: measure ? "measure" : "estimate",
      });
      if (json) printJson(advice);
      else print(describe(advice));
    });
}

function shareIn(text: string): number {
  const [, digits, percent] = /^(\d*\.?\d+)(%?)$/.exec(text) ?? [];
  if (digits && (percent || Number(digits) <= 1)) return Number(digits) / (percent ? 100 : 1);
  throw new InvalidArgumentError("It must be a share, such as 0.1 or 10%.");
}

function bytesIn(text: string): number {
  const [, digits, unit] = /^(\d*\.?\d+)(?:([KMG])I?)?B?$/.exec(text.toUpperCase()) ?? [];
  if (digits) return Number(digits) * 1024 ** ("KMG".indexOf(unit ?? "none") + 1);
  throw new InvalidArgumentError("It must be a number of bytes, such as 65536, 512M or 2G.");
}

function describe({ original, recommendations, spentMs, breakEven }: FftAdvice): string {
  const heading = [
    "",
    "shape",
    "settings",
    "change",
    "passes",
    "MiB",
    "estimated gain",
    ...(original.timeMs ? ["time", "gain"] : []),
  ];
  const rows = [
    ["original", ...cellsOf(original)],
    ...recommendations.map((each, index) => [`${index + 1}`, ...cellsOf(each)]),
  ];
  const ranking = table(heading, rows, [0, 1, 2]);
  if (breakEven === undefined) return ranking;
  const verdict =
    breakEven === null
      ? "Nothing is quicker than the original"
      : `The best repays that after ${counted(breakEven, "run")}`;
  return `${ranking}\n\nMeasuring took ${formatTime(spentMs)}. ${verdict}.`;
}

function cellsOf(recommendation: FftRecommendation): string[] {
  const { shape, axes, dtype, inverse, inPlace, batched, change, passes, bytes, estimatedGain, timeMs, gain } =
    recommendation;
  const isTransposed = axes.some((axis, index) => axis !== index);
  const settings = [
    dtype,
    inverse && "inverse",
    inPlace && "in place",
    !batched && "one by one",
    isTransposed && `axes ${axes}`,
  ];
  return [
    shape.join(" x "),
    settings.filter(Boolean).join(", "),
    `${change > 0 ? "+" : ""}${(100 * change).toFixed(1)}%`,
    `${passes}`,
    (bytes / 2 ** 20).toFixed(1),
    estimatedGain.toFixed(2),
    ...(timeMs && gain ? [formatTime(timeMs), gain.toFixed(2)] : []),
  ];
}
