import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { permuteFile } from "kernelsmith/ops";
import { describe, expect, test } from "vitest";
import { cli, folderWith } from "../support/files.js";
import { needsPython, python } from "../support/needs.js";

const header = (text) =>
  Buffer.concat([Buffer.from(`\x93NUMPY\x01\x00${String.fromCharCode(text.length)}\x00`, "latin1"), Buffer.from(text)]);
const matrix = header("{'descr': '|u1', 'fortran_order': False, 'shape': (2, 3), }");
const project = () =>
  folderWith({
    "in.npy": Buffer.concat([matrix, Buffer.of(1, 2, 3, 4, 5, 6)]),
    "short.npy": matrix,
    "objects.npy": header("{'descr': '|O', 'fortran_order': False, 'shape': (2, 3), }"),
    "out.npy": "precious",
  });

test("it permutes a file, even onto itself", async () => {
  const at = project();
  const { stdout } = await cli(["permute", "in.npy", "in.npy", "--axes", "(-1, 0)", "--json"], { cwd: at() });
  expect([JSON.parse(stdout).shape, [...readFileSync(at("in.npy")).subarray(-6)]]).toEqual([
    [3, 2],
    [1, 4, 2, 5, 3, 6],
  ]);
});

test.each([
  ["in.npy --axes 1,1", /in\.npy: axes \[1, 1\] repeats axis 1/],
  ["in.npy --axes a,b", /whole numbers/],
  ["short.npy", /short\.npy: it is cut short/],
  ["objects.npy", /not plain numbers/],
])("%s leaves the output as it was", async (line, message) => {
  const at = project();
  const [file, ...flags] = line.split(" ");
  expect(await cli(["permute", file, "out.npy", ...flags], { cwd: at() })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
  expect([readFileSync(at("out.npy"), "utf8"), readdirSync(at()).length]).toEqual(["precious", 4]);
});

describe("beside NumPy", () => {
  needsPython();

  test("every version, byte order, memory order and size of item", async () => {
    const at = folderWith();
    const numpy = (body) =>
      execFileSync(
        python,
        [
          "-c",
          `import numpy as np\nfor i, dtype in enumerate("<f4 >f8 |b1 >i2 <c16 <U3 |S5 <M8[ns]".split()):\n  a = np.arange(60).reshape(3, 4, 5).astype(dtype, order="CF"[i % 2])\n  ${body}`,
        ],
        { cwd: at(), encoding: "utf8" },
      );
    numpy('np.lib.format.write_array(open(f"{i}.npy", "wb"), a, version=(1 + i % 3, 0))');
    for (let index = 0; index < 8; index++)
      await permuteFile(at(`${index}.npy`), at(`${index}.out`), { axes: [2, 0, 1] });
    expect(
      numpy('b = np.load(f"{i}.out"); print(b.dtype == a.dtype and np.array_equal(b, a.transpose(2, 0, 1)))'),
    ).toBe("True\n".repeat(8));
  });
});
