import { defineProblem, generate, i32, input, output, type Problem, random, scratch } from "kernelsmith";

const SIZE = { vertices: 4099, degree: 4 };
const file = new URL("shortest-paths.cl", import.meta.url);

/** The paths from one vertex of a random graph, in which `degree` edges leave each vertex. */
export function shortestPaths({ vertices, degree } = SIZE): Problem {
  return defineProblem({
    kernels: { start: { file, entry: "start" }, relax: { file, entry: "relax" }, settle: { file, entry: "settle" } },
    rewrite: { tasks: tasks(32, { vertices, degree }) },
    parameters: { WG: [64, 128, 256] },
    hostOnly: ["WG"],
    defaults: { WG: 128 },
    args: {
      cost: output(Int32Array, vertices),
      mask: scratch(Int32Array, vertices),
      updating: scratch(Int32Array, vertices),
      changed: scratch(Int32Array, 1),
      offsets: input(generate(Int32Array, vertices + 1, (vertex) => vertex * degree)),
      targets: input(random(Int32Array, vertices * degree, { seed: 1, max: vertices })),
      weights: input(random(Int32Array, vertices * degree, { seed: 2, min: 1, max: 100 })),
      source: i32(0),
      vertices: i32(vertices),
    },
    async host({ launch, read, write }, p) {
      const everyVertex = { threads: vertices, group: p.WG };
      launch("start", ["mask", "cost", "updating", "source", "vertices"], everyVertex);
      do {
        write("changed", Int32Array.of(0));
        launch("relax", ["mask", "cost", "updating", "offsets", "targets", "weights", "vertices"], everyVertex);
        launch("settle", ["mask", "cost", "updating", "changed", "vertices"], everyVertex);
      } while ((await read("changed"))[0]);
    },
  });
}

/** Each task starts from another vertex. */
export function tasks(count: number, { vertices } = SIZE): { source: number }[] {
  return Array.from({ length: count }, (_, task) => ({ source: task % vertices }));
}

export default shortestPaths();
