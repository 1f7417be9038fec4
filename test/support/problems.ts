import { defineProblem, i32, input, output, random } from "kernelsmith";
import { inProject } from "./needs.js";

export const N = 64;

/** A C kernel that must double `x` into `y`. `body` runs first, and may return early. */
export function doubling(body, parameters, changes = {}) {
  const source = `#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
void twice(float *y, float *x, int n) {
  ${body}
  for (int i = 0; i < n; i++) y[i] += 2 * x[i];
}`;
  return defineProblem({
    kernel: { source, language: "c", entry: "twice" },
    parameters,
    args: { y: output(Float32Array, N), x: input(random(Float32Array, N, { min: 1, max: 2 })), n: i32(N) },
    reference: ({ x }) => ({ y: x.map((value) => 2 * value) }),
    ...changes,
  });
}

/** A C kernel that reports `time` as its own time, so that a test does not depend on a clock. */
export function reporting(time, parameters, changes = {}, body = "") {
  const source = `#include <stdio.h>\n#include <unistd.h>\nfloat run(void) { static int calls; calls++; ${body} return ${time}; }`;
  return defineProblem({ kernel: { source, language: "c", entry: "run" }, parameters, args: {}, ...changes });
}

/** C statements that append a line to a file. */
export const logging = (path, value) =>
  `{ FILE *log = fopen("${path}", "a"); fprintf(log, "%d\\n", ${value}); fclose(log); }`;

export const range = (length, start = 0) => Array.from({ length }, (_, index) => start + index);
export const statusesOf = ({ results }) => results.map(({ status }) => status);
export const exhaustive = { strategy: "exhaustive" };

/** The text of a problem module like `reporting`'s, for the command line. It has one parameter, A, from 0 to `count` - 1. */
export const reportingModule = (time, count, body = "") => `
import { defineProblem } from ${JSON.stringify(inProject("dist/index.js"))};
const source = ${JSON.stringify(reporting(time, { A: [0] }, {}, body).kernel.source)};
export default defineProblem({
  kernel: { source: "#include <signal.h>\\n" + source, language: "c", entry: "run" },
  parameters: { A: ${JSON.stringify(range(count))} },
  args: {},
});`;
