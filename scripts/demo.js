// Tunes a matrix transposition on the best device present: in C if there is a compiler, and else in JavaScript.
// It ends with the path of the run's report.
import { spawnSync } from "node:child_process";
import { findDevices } from "../dist/index.js";

const compiler = (await findDevices()).missing.find(({ backEnd }) => backEnd === "c");
if (compiler) console.error(`Using JavaScript, since ${compiler.reason}.\n${compiler.remedy}\n`);

const words = [
  "tune",
  `examples/transpose/${compiler ? "plain" : "simd"}.ts`,
  "--budget",
  "15s",
  "--report",
  "report.html",
  ...process.argv.slice(2),
];
console.error(`$ kernelsmith ${words.join(" ")}`);
// Ctrl-C is for the tuner, which prints its best so far.
process.on("SIGINT", () => {});
process.exit(spawnSync(process.execPath, ["dist/cli/main.js", ...words], { stdio: "inherit" }).status ?? 1);
