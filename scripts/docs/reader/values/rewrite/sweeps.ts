import { loadProblem } from "kernelsmith";

// Tuning would take 20 s.
process.env.KERNELSMITH_FROZEN = "1";

export const shortestPaths = await loadProblem("examples/rewrite/sweep/shortest-paths.ts");
export const vertices = 3;
export const rows: unknown[] = [];
