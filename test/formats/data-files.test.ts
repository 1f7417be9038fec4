import { execFileSync } from "node:child_process";
import { npy, raw } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { folderWith } from "../support/files.js";
import { needsPython, python } from "../support/needs.js";
import { range } from "../support/problems.js";

function npyFile(header, data = Buffer.alloc(0)) {
  const bytes = Buffer.concat([
    Buffer.from("\x93NUMPY\x01\x00", "latin1"),
    Buffer.from([header.length, 0]),
    Buffer.from(header),
    data,
  ]);
  return folderWith({ "a.npy": bytes })("a.npy");
}

describe("files from NumPy", () => {
  needsPython();

  test("every type, byte order, axis order and version reads in row-major order", () => {
    const at = folderWith();
    const script = `import itertools, numpy as np
for code, order, layout, version in itertools.product("i1 u1 i2 u2 i4 u4 i8 u8 f2 f4 f8".split(), "<>", "CF", (1, 2, 3)):
    name = f"{code}-{ord(order)}{layout}{version}.npy"
    with open(name, "wb") as file:
        np.lib.format.write_array(file, np.arange(24).reshape(2, 3, 4).astype(order + code, order=layout), (version, 0))
    print(name)
np.save("complex.npy", np.asfortranarray([[1 + 2j, 3 + 4j], [5 + 6j, 7 + 8j]]).astype("c8"))
np.save("scalar.npy", np.float32(1.5)); np.save("empty.npy", np.zeros((0, 3)))`;
    const names = execFileSync(python, ["-c", script], { cwd: at(), encoding: "utf8" }).trim().split("\n");
    expect(names).toHaveLength(132);
    for (const name of names) {
      const array = npy(at(name));
      expect([array.BYTES_PER_ELEMENT, [...array].map(Number)], name).toEqual([Number(name[1]), range(24)]);
    }
    expect(npy(at("complex.npy"))).toEqual(Float32Array.from(range(8, 1)));
    expect(npy(at("scalar.npy"))).toEqual(Float32Array.of(1.5));
    expect(npy(at("empty.npy"))).toHaveLength(0);
    expect(npy(at("i8-60C1.npy"), Float32Array)).toEqual(Float32Array.from(range(24)));
  });
});

test("a damaged .npy file is refused with its cause", () => {
  expect(() => npy(npyFile("{'descr': '<f4', 'fortran_order': False, 'shape': (1000000, 1000000), }"))).toThrow(
    /a\.npy: it is cut short/,
  );
  expect(() => npy(npyFile("{'descr': '|O', 'fortran_order': False, 'shape': (1,), }"))).toThrow(/not plain numbers/);
  expect(() => npy(npyFile("{'descr': '<f4'}"))).toThrow(/header is damaged/);
  expect(() => npy(folderWith({ "a.npy": "PK\x03\x04 and so on" })("a.npy"))).toThrow(/\.npz archive/);
});

test("a raw file must hold whole elements", () => {
  const at = folderWith({ "a.bin": new Uint8Array(Float32Array.of(1, 2.5).buffer), "b.bin": "12345" });
  expect(raw(at("a.bin"), Float32Array)).toEqual(Float32Array.of(1, 2.5));
  expect(() => raw(at("b.bin"), Float32Array)).toThrow(/5 bytes are not a whole number of 4-byte elements/);
  expect(() => raw(at("c.bin"), Float32Array)).toThrow(/cannot read .*c\.bin: no such file/);
});
