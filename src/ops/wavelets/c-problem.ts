import { u32, u64 } from "../../problem/arguments.js";
import { defineProblem, type Problem } from "../../problem/problem.js";
import { placeholder } from "../engine/placeholder.js";
import { macrosOf } from "./lifting.js";
import type { Transform } from "./transform.js";

/** In the order of rearrange.h. */
const METHODS = ["swaps", "shifts", "cycles"];

export function cProblem(transform: Transform): Problem {
  const { rows, columns, levels, bytes } = transform;
  const isSignal = rows === 1;
  return defineProblem({
    kernel: { file: new URL("wavelet.c", import.meta.url), entry: "wavelet" },
    parameters: { REARRANGE: METHODS, CHUNK: [2048, 8192, 65_536], STRIP: isSignal ? [2048] : [2048, 8192, 32_768] },
    hostOnly: ["REARRANGE", "CHUNK", "STRIP"],
    defaults: { REARRANGE: "cycles", CHUNK: isSignal ? 8192 : 65_536, STRIP: isSignal ? 2048 : 8192 },
    options: ["-ffp-contract=off", ...macrosOf(transform)],
    args: {
      data: placeholder("inout", bytes),
      rows: u64(rows),
      columns: u64(columns),
      levels: u32(levels),
      method: (p) => u32(METHODS.indexOf(p.REARRANGE)),
      chunk: (p) => u32(p.CHUNK),
      strip: (p) => u32(p.STRIP),
    },
  });
}
