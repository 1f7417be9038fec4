// Bundles the page in memory, anew for each visit, and serves it to this machine only.
import { fileURLToPath } from "node:url";
import { context } from "esbuild";

const HOST = "127.0.0.1";

/** Without a port, it takes the first free one from 8000. */
export async function serve(port) {
  const bundler = await context({
    absWorkingDir: fileURLToPath(new URL(".", import.meta.url)),
    entryPoints: ["index.html", "style.css", "page.ts", "matmul.wgsl"],
    loader: { ".html": "copy", ".wgsl": "copy" },
    bundle: true,
    format: "esm",
    sourcemap: true,
    outdir: "served",
    write: false,
  });
  const server = await bundler.serve({ host: HOST, port });
  return { url: `http://${HOST}:${server.port}/`, close: () => bundler.dispose() };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(`Open ${(await serve()).url} (Ctrl+C stops it)`);
