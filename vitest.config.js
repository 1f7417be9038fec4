import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

// Tests use the built package, as users do: candidates run in child processes that load it from dist/.
export default defineConfig({
  resolve: {
    alias: [
      { find: /^kernelsmith$/, replacement: fileURLToPath(new URL("dist/index.js", import.meta.url)) },
      { find: /^kernelsmith\/(\w+)$/, replacement: `${fileURLToPath(new URL("dist/", import.meta.url))}$1.js` },
    ],
  },
  test: {
    include: ["test/**/*.test.ts"],
    setupFiles: ["test/support/isolate.ts"],
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 90_000,
    maxWorkers: 2,
    tags: [{ name: "slow", description: "Left out of npm test, and run by npm run test:slow", timeout: 600_000 }],
  },
});
