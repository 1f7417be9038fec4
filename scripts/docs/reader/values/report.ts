import { loadProblem } from "kernelsmith";

export const problem = await loadProblem("blur.ts");
