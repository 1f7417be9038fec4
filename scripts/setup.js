// Installs and builds whatever is missing or stale, so that `npm start` and `npm test` work in a fresh clone.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { install } from "./install.js";

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (modified("node_modules/.package-lock.json") < modified("package-lock.json")) install();

const inputs = ["tsconfig.json", "src", ...readdirSync("src", { recursive: true }).map((name) => join("src", name))];
if (modified("dist/cli/main.js") < Math.max(...inputs.map(modified))) await import("./build.js");
