import { defineProblem, i32, input, output, type Problem, random, scratch } from "kernelsmith";

const SIZE = { inputs: 785, first: 301, second: 101, outputs: 11 };

function weights(neurons: number, inputs: number, seed: number) {
  // Larger weights would saturate the sigmoids, and every task would give the same scores.
  const max = 6 / Math.sqrt(inputs);
  return input(random(Float32Array, neurons * inputs, { seed, min: -max, max }));
}

/** One vector's way through four layers, of which `first` and `second` are the hidden ones. */
export function network(size = SIZE): Problem {
  const { inputs, first, second, outputs } = size;
  return defineProblem({
    kernels: { layer: { file: new URL("network.cl", import.meta.url), entry: "layer" } },
    rewrite: { tasks: tasks(32, size) },
    parameters: { WG: [32, 64, 128] },
    hostOnly: ["WG"],
    defaults: { WG: 64 },
    args: {
      scores: output(Float32Array, outputs),
      features: input(tasks(1, size)[0]!.features),
      hidden1: scratch(Float32Array, first),
      hidden2: scratch(Float32Array, second),
      weights1: weights(first, inputs, 1),
      weights2: weights(second, first, 2),
      weights3: weights(outputs, second, 3),
    },
    host({ launch }, { WG: group }) {
      launch("layer", ["hidden1", "features", "weights1", i32(first), i32(inputs)], { threads: first, group });
      launch("layer", ["hidden2", "hidden1", "weights2", i32(second), i32(first)], { threads: second, group });
      launch("layer", ["scores", "hidden2", "weights3", i32(outputs), i32(second)], { threads: outputs, group });
    },
  });
}

/** Each task has its own input vector. */
export function tasks(count: number, { inputs } = SIZE): { features: Float32Array }[] {
  return Array.from({ length: count }, (_, task) => ({ features: random(Float32Array, inputs, { seed: 10 + task }) }));
}

export default network();
