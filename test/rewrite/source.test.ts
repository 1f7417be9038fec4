// What the rewritten text looks like.
import { readFileSync, writeFileSync } from "node:fs";
import { rewrite, steeringBitsOf } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { cli, folderWith } from "../support/files.js";
import { inProject } from "../support/needs.js";
import { kernelIn, rewriteText } from "../support/rewriting.js";

const gridKernel = (body, before = "") => `${before}
// kernelsmith: grid a[ny][nx]
kernel void run(global float *a, int nx, int ny) {
  const int x = get_global_id(0), y = get_global_id(1);
  ${body}
}`;

describe("edits", () => {
  test("leave comments, spacing and macros as they were", async () => {
    const body = "a[y*nx+x]  =  /* twice */ TWICE( a[y*nx + x - 1] );   // the left one";
    expect(kernelIn(await rewriteText(gridKernel(body, "#define TWICE(v) ((v) + (v))")))).toContain(
      "a[A_AT(y, x)]  =  /* twice */ TWICE( a[A_AT(y, x - 1)] );   // the left one",
    );
  });

  test.each([
    ["a variable", "", "const int at = y * nx + x; a[at + nx] = 1;", "a[A_AT(y + 1, x)] = 1;"],
    ["a macro's body", "#define CELL(j, i) a[(j) * nx + (i)]", "CELL(y, x + 2) = 1;", "a[A_AT(y, x + 2)] = 1;"],
    [
      "a pasted name",
      "#define CAT(p, q) p##q\n#define OF(n) CAT(n, )",
      "OF(a)[y * nx + x] = 1;",
      "OF(a)[A_AT(y, x)] = 1;",
    ],
    ["a helper", "int at(int j, int i, int w) { return j * w + i; }", "a[at(y, x, nx)] = 1;", "a[A_AT(y, x)] = 1;"],
    ["a row's pointer", "", "global float *row = a + y * nx; row[x] = 1;", "a[A_AT(y, x)] = 1;"],
    ["a variable that has moved on", "", "int j = y; int at = j * nx; j++; a[at + x] = 1;", "a[A_AT(0, at + x)] = 1;"],
    ["an effect", "", "int at = x; a[at++] = 1;", "a[A_AT(0, at++)] = 1;"],
  ])("find the indices behind %s", async (_, before, body, expected) => {
    expect(kernelIn(await rewriteText(gridKernel(body, before)))).toContain(expected);
  });

  test("take a stated size of a group from a sweep", async () => {
    const source = `// kernelsmith: sweep a
      __attribute__((reqd_work_group_size((8), 1, 1))) kernel void run(global float *a) { a[get_global_id(0)] = 1; }`;
    expect((await rewriteText(source)).source).toContain("__attribute__(()) kernel void run(const ks_mask");
  });

  test("reach every branch of a condition that is open", async () => {
    const body = "\n#if UP\n  a[(y - 1) * nx + x] = 1;\n#elif defined(DOWN)\n  a[(y + 1) * nx + x] = 1;\n#endif\n";
    expect(kernelIn(await rewriteText(gridKernel(body))).match(/A_AT\(.*?\)/g)).toEqual([
      "A_AT(y - 1, x)",
      "A_AT(y + 1, x)",
    ]);
    expect(kernelIn(await rewriteText(gridKernel(body), "k.cl", { define: { UP: 1 } }))).toContain(
      "a[(y + 1) * nx + x]",
    );
  });

  test("change a helper in place, unless it has other callers", async () => {
    const helper = "float first(global float *p, int i) { return p[i] + p[i + 1]; }";
    const alone = await rewriteText(gridKernel("a[x] = first(a, y);", helper));
    const shared = await rewriteText(
      `${gridKernel("a[x] = first(a, y);", helper)}\nkernel void other(global float *b) { b[0] = first(b, 1); }`,
    );
    expect([alone, shared].map(({ source }) => source.match(/float first\w*/g))).toEqual([
      ["float first"],
      ["float first", "float first_a"],
    ]);
    expect(shared.source).toContain(helper);
  });

  test("write a header out only if it needs one, or would not be found", async () => {
    const others = { "h.h": "#pragma once\nvoid clear(global float *p, int i) { p[i] = 0; }" };
    const sourceOf = async (body, options = {}) =>
      (await rewriteText(gridKernel(body, '#include "h.h"'), "k.cl", options, others)).source;
    expect(await sourceOf("a[x] = 1;")).toContain('#include "h.h"');
    expect(await sourceOf("a[x] = 1;", { folder: "/elsewhere" })).toContain("{ p[i] = 0; }");
    expect(await sourceOf("clear(a, x);")).toContain("{ p[A_AT(0, i)] = 0; }");
  });

  test("read a file as people save it, and keep its line endings", async () => {
    const text = gridKernel("a[y * nx + x] = 1; // größe");
    const { source } = await rewriteText(text);
    const windows = text.replaceAll("\n", "\r\n");
    for (const saved of [
      `\uFEFF${windows}`,
      Buffer.from(`\uFEFF${windows}`, "utf16le"),
      Buffer.from(windows, "latin1"),
    ])
      expect((await rewriteText(saved)).source).toBe(source.replaceAll("\n", "\r\n"));
  });
});

describe("a grid's first layout", () => {
  const launch = { gpu: "gtx280", group: 254, groups: [254, 126] };

  test("is the paper's for the heat stencil: (nz, ny / 32, nx / 128, 32, 128)", async () => {
    const { start } = await rewrite(inProject("examples/rewrite/grid/heat.cl"), launch);
    expect(start).toEqual({ NEXT_TILE_0: 1, NEXT_TILE_1: 32, NEXT_TILE_2: 128 });
  });

  test("takes a dimension that no thread or group drives whole, and outermost in a tile", async () => {
    const { start, meanings } = await rewrite(inProject("examples/rewrite/grid/lattice-boltzmann.cl"), launch);
    expect(start).toEqual({ DST_TILE_0: 1, DST_TILE_1: 32, DST_TILE_2: 128, DST_TILE_3: 0, DST_SWAP: 1 });
    expect(meanings.DST_SWAP).toContain("[Q][nz][ny][nx]");
  });

  test("turns a grid that is walked by columns, and gives a narrow group a whole burst", async () => {
    const { start, meanings } = await rewriteText(gridKernel("a[x * nx + y] = 1;"), "k.cl", {
      gpu: "gtx280",
      group: [4, 8],
    });
    expect([start, meanings.A_SWAP]).toEqual([
      { A_TILE_0: 16, A_TILE_1: 8, A_SWAP: 1 },
      expect.stringContaining("[nx][ny]"),
    ]);
  });

  test("follows the steering bits of a profile", async () => {
    const profile = JSON.parse(readFileSync(inProject("src/gpu/profiles/gtx280.json"), "utf8"));
    profile.global.steeringBits.highest = 10;
    const gpu = folderWith({ "card.json": profile })("card.json");
    expect((await rewrite(inProject("examples/rewrite/grid/heat.cl"), { ...launch, gpu })).start.NEXT_TILE_1).toBe(4);
  });

  test("strides show the steering bits of a memory that has them, and none of one that has not", () => {
    const banksAt = (stride) => new Set(Array.from({ length: 128 }, (_, group) => ((group * stride) >> 6) & 255)).size;
    const strides = Array.from({ length: 11 }, (_, index) => 128 << index);
    const rates = (rate) =>
      strides.map((bytes) => ({ bytes, perSecond: rate(bytes), offsetPerSecond: rate(bytes + 64) }));
    expect(steeringBitsOf(rates((bytes) => Math.min(32, banksAt(bytes))))).toEqual({ lowest: 6, highest: 13 });
    expect([() => 5, (bytes) => (bytes > 8000 ? 1 : 5)].map((rate) => steeringBitsOf(rates(rate)))).toEqual([
      null,
      null,
    ]);
  });
});

describe("the command", () => {
  test("writes the file, and lists the choices", async () => {
    const path = folderWith({ "k.cl": gridKernel("a[y * nx + x] = 1;") });
    const { status, stdout } = await cli(["rewrite", path("k.cl"), "--out", path("out.cl"), "--json"]);
    expect([status, JSON.parse(stdout).original]).toEqual([0, { A_TILE_0: 1, A_TILE_1: 1 }]);
    expect(readFileSync(path("out.cl"), "utf8")).toBe((await rewrite(path("k.cl"))).source);
    await expect(rewrite(path("out.cl"))).rejects.toThrow("rewritten already");
  });

  test("leaves the output alone when it refuses, and never writes over the kernel", async () => {
    const path = folderWith({ "k.cl": gridKernel("vstore4((float4)(0), x, a);") });
    writeFileSync(path("out.cl"), "kept");
    const refused = await cli(["rewrite", "k.cl", "--out", "out.cl"], { cwd: path() });
    expect(refused).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("k.cl:5: a pointer into a is passed to vstore4"),
    });
    expect(readFileSync(path("out.cl"), "utf8")).toBe("kept");
    expect(await cli(["rewrite", path("k.cl"), "--out", path("k.cl")])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("the kernel itself"),
    });
  });
});
