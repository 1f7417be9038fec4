import { i32, inout, scratch, withPrecision } from "../../problem/arguments.js";
import { random } from "../../problem/generators.js";
import { PRECISIONS } from "../../problem/precision.js";
import { type Benchmark, benchmark, taskOf } from "../benchmark.js";
import { inputIn } from "./items.js";
import { normalisedMutualInformation } from "./mutual-information.js";

const ROW_CLUSTERS = 4;
const COLUMN_CLUSTERS = 6;
const BLOCKS = ROW_CLUSTERS * COLUMN_CLUSTERS;

type Labels = Record<"rowLabels" | "columnLabels", Int32Array>;

export const coClustering: Benchmark = benchmark({
  name: "co-clustering",
  summary: "rows and columns clustered together, by three kernels",
  sizes: { small: { rows: 23, columns: 501, rounds: 4 }, full: { rows: 40, columns: 50_000, rounds: 10 } },
  errorLimits: [1e-4, 1e-2, 1e-1],
  task: ({ rows, columns, rounds }) =>
    taskOf({
      args: {
        rowLabels: inout(random(Int32Array, rows, { seed: 4, max: ROW_CLUSTERS })),
        columnLabels: inout(random(Int32Array, columns, { seed: 5, max: COLUMN_CLUSTERS })),
        means: withPrecision("MEANS", scratch(Float64Array, 2 * BLOCKS)),
        data: inputIn("DATA", withPlantedClusters(rows, columns)),
        rows: i32(rows),
        columns: i32(columns),
      },
      reference({ data, rowLabels, columnLabels }) {
        for (let round = 0; round < rounds; round++) improve({ rowLabels, columnLabels }, data);
        return { rowLabels, columnLabels };
      },
      accuracy: {
        buffers: ["rowLabels", "columnLabels"],
        metric: (actual, expected) => 1 - normalisedMutualInformation(actual, expected),
      },
      work: { flops: rounds * rows * columns * (1 + 3 * (ROW_CLUSTERS + COLUMN_CLUSTERS)) },
    }),
  gpu: ({ rows, columns, rounds }) => ({
    file: new URL("co-clustering.cl", import.meta.url),
    entry: "label_columns",
    parameters: { block_size_x: [64, 16, 256], UNROLL: [1, 4], DATA: PRECISIONS, MEANS: PRECISIONS, SUM: PRECISIONS },
    constants: { ROW_CLUSTERS, COLUMN_CLUSTERS },
    tiling: { extent: [columns], tile: ["block_size_x"] },
    composition: {
      entries: ["find_means", "label_rows"],
      host({ launch }, { block_size_x: group = 1 }, overColumns) {
        const args = ["rowLabels", "columnLabels", "means", "data", "rows", "columns"];
        for (let round = 0; round < rounds; round++) {
          launch("find_means", args, { groups: BLOCKS, group });
          launch("label_rows", args, { groups: rows, group });
          launch("label_columns", args, overColumns);
        }
      },
    },
  }),
});

function withPlantedClusters(rows: number, columns: number): Float64Array {
  const levels = random(Float64Array, BLOCKS, { seed: 1, min: 1, max: 3 });
  const rowKinds = random(Int32Array, rows, { seed: 2, max: ROW_CLUSTERS });
  const columnKinds = random(Int32Array, columns, { seed: 3, max: COLUMN_CLUSTERS });
  const levelAt = (at: number): number =>
    levels[rowKinds[Math.floor(at / columns)]! * COLUMN_CLUSTERS + columnKinds[at % columns]!]!;
  return random(Float64Array, rows * columns, { min: 0.3, max: 1.7 }).map((noise, at) => noise * levelAt(at));
}

/** One round, as in Banerjee and others, "A generalized maximum entropy approach to Bregman co-clustering". */
function improve({ rowLabels, columnLabels }: Labels, data: Float64Array): void {
  const forEachValue = (visit: (value: number, row: number, column: number) => void): void => {
    for (let row = 0, at = 0; row < rowLabels.length; row++)
      for (let column = 0; column < columnLabels.length; column++) visit(data[at++]!, row, column);
  };
  const [sums, counts] = [new Float64Array(BLOCKS), new Float64Array(BLOCKS)];
  forEachValue((value, row, column) => {
    const block = rowLabels[row]! * COLUMN_CLUSTERS + columnLabels[column]!;
    sums[block]! += value;
    counts[block]!++;
  });
  const means = sums.map((sum, block) => sum / counts[block]! || 1);
  const logs = means.map(Math.log);

  const ofRows = new Float64Array(rowLabels.length * ROW_CLUSTERS);
  forEachValue((value, row, column) => {
    for (let cluster = 0, block = columnLabels[column]!; cluster < ROW_CLUSTERS; cluster++, block += COLUMN_CLUSTERS)
      ofRows[row * ROW_CLUSTERS + cluster]! += means[block]! - value * logs[block]!;
  });
  relabel(rowLabels, ofRows);

  const ofColumns = new Float64Array(columnLabels.length * COLUMN_CLUSTERS);
  forEachValue((value, row, column) => {
    for (let cluster = 0, block = rowLabels[row]! * COLUMN_CLUSTERS; cluster < COLUMN_CLUSTERS; cluster++, block++)
      ofColumns[column * COLUMN_CLUSTERS + cluster]! += means[block]! - value * logs[block]!;
  });
  relabel(columnLabels, ofColumns);
}

function relabel(labels: Int32Array, divergences: Float64Array): void {
  const clusters = divergences.length / labels.length;
  for (let at = 0; at < labels.length; at++) {
    const own = divergences.subarray(at * clusters, (at + 1) * clusters);
    labels[at] = own.indexOf(own.reduce((a, b) => Math.min(a, b)));
  }
}
