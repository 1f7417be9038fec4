// What a browser downloads for a program that tunes one WGSL kernel with the default strategy.
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build, version } from "esbuild";
import { inProject } from "./harness.js";

const PROGRAM = `
import { defineProblem, f32, inout, input, openTuner } from "kernelsmith/web";

export const axpyOn = (device) =>
  openTuner(device).kernel(({ n }) =>
    defineProblem({
      kernel: { file: new URL("axpy.wgsl", import.meta.url), entry: "axpy" },
      parameters: { GROUP: [32, 64, 128, 256] },
      defaults: { GROUP: 64 },
      launch: (p) => ({ threads: n, group: p.GROUP }),
      args: { y: inout(Float32Array, n), x: input(Float32Array, n), a: f32(1) },
    }),
  );`;

/** `imports` is what the bundle still needs from outside. `modules` gives each one's minified bytes. */
export async function measureBundle() {
  const { outputFiles, metafile } = await build({
    stdin: { contents: PROGRAM, resolveDir: inProject("") },
    absWorkingDir: inProject(""),
    bundle: true,
    minify: true,
    format: "esm",
    platform: "browser",
    metafile: true,
    write: false,
  });
  const [{ contents, text }] = outputFiles;
  const [{ imports, inputs }] = Object.values(metafile.outputs);
  const modules = Object.entries(inputs).map(([path, { bytesInOutput }]) => ({ path, bytes: bytesInOutput }));
  return { text, imports, modules, minified: contents.length, gzipped: gzipSync(contents, { level: 9 }).length };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const { minified, gzipped, modules } = await measureBundle();
  const kB = (bytes) => `${(bytes / 1000).toFixed(1)} kB`;
  console.log(`${kB(gzipped)} gzipped (${gzipped} bytes), ${kB(minified)} minified, by esbuild ${version}. Of that:`);
  const parts = new Map();
  for (const { path, bytes } of modules) {
    const part = /(?:.*node_modules|^dist)\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? "the program";
    parts.set(part, (parts.get(part) ?? 0) + bytes);
  }
  for (const [part, bytes] of [...parts].sort((a, b) => b[1] - a[1])) {
    if (bytes > 0) console.log(`${kB(bytes).padStart(9)}  ${part}`);
  }
}
