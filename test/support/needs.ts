// A test of something that this machine lacks is skipped, unless KERNELSMITH_REQUIRE_ALL makes that a failure.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { findDevices } from "kernelsmith";
import { beforeEach } from "vitest";

export const inProject = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
export const publicData = (path = "") => inProject(`../shared/data/${path}`);
export const python = process.env.KERNELSMITH_PYTHON ?? inProject(".venv/bin/python");
/** pip's NVRTC, nvcc and CUDA headers. */
export const cudaToolkit = join(
  dirname(python),
  "../lib",
  (existsSync(python) && readdirSync(join(dirname(python), "../lib")).find((name) => name.startsWith("python"))) || "",
  "site-packages/nvidia/cu13",
);
export const chromium =
  process.env.KERNELSMITH_CHROMIUM ??
  ["chromium", "chromium-browser", "google-chrome"]
    .flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name)))
    .find((path) => existsSync(path));

const told = new Set();

/** Applies to every test in the enclosing `describe`. `lack` gives a reason, or nothing if all is well. */
function needs(lack, required = process.env.KERNELSMITH_REQUIRE_ALL === "1") {
  beforeEach(async (context) => {
    const reason = await lack();
    if (!reason) return;
    if (required) throw new Error(reason);
    if (!told.has(reason)) process.stderr.write(`Skipping: ${reason}\n`);
    told.add(reason);
    context.skip(reason);
  });
}

let survey: ReturnType<typeof findDevices> | undefined;

export function needsDevice(name) {
  needs(async () => {
    survey ??= findDevices();
    const missing = (await survey).missing.find(({ backEnd }) => backEnd === name);
    return missing && `the ${name} device is missing: ${missing.reason}. ${missing.remedy}`;
  });
}

export const needsFile = (path) =>
  needs(() => !existsSync(path) && `${path} is missing. Run scripts/install-peers.sh.`);
export const needsPython = () => needsFile(python);
export function needsCudaToolkit() {
  needsFile(join(cudaToolkit, "include/cuda.h"));
  beforeEach(() => {
    process.env.CUDA_PATH = cudaToolkit;
  });
}
export const needsCommand = (name) => needs(() => spawnSync(name, ["--version"]).error && `${name} is not installed.`);
export const needsPublicData = () => needs(() => !existsSync(publicData()) && "../shared/data is absent.", false);
export const needsChromium = () =>
  needs(() => !existsSync(chromium ?? "") && "Chromium was not found. Install it, or set KERNELSMITH_CHROMIUM.");
