import { defineProblem, i32, input, output, type Problem, random } from "kernelsmith";

/** multiply.cu explains the steps. */
export function product(side: number): Problem {
  const matrix = (seed: number): Float32Array => random(Float32Array, side * side, { seed });
  const groups = [
    [32, 8],
    [32, 8],
    [16, 16],
    [64, 1],
  ];
  return defineProblem({
    kernel: { file: new URL("multiply.cu", import.meta.url), entry: "multiply" },
    parameters: { STEP: [1, 2, 3, 4] },
    defaults: { STEP: 1 },
    launch: (p) => ({ threads: [side, p.STEP === 4 ? side / 16 : side], group: groups[p.STEP - 1]! }),
    args: { c: output(Float32Array, side * side), a: input(matrix(1)), b: input(matrix(2)), side: i32(side) },
    reference({ a, b }) {
      const c = new Float64Array(side * side);
      for (let row = 0; row < side; row++) {
        for (let k = 0; k < side; k++) {
          for (let column = 0; column < side; column++)
            c[row * side + column]! += a[row * side + k]! * b[k * side + column]!;
        }
      }
      return { c: Float32Array.from(c) };
    },
  });
}

export default product(256);
