// No machine that runs these has a real counter to read, so both are stand-ins.
import { symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tune } from "kernelsmith";
import { afterEach, describe, expect, test, vi } from "vitest";
import { cli, folderWith } from "../support/files.js";
import { buildAgainstCuda, standInDriver } from "../support/gpu.js";
import { needsCudaToolkit } from "../support/needs.js";
import { reporting } from "../support/problems.js";

afterEach(() => vi.unstubAllEnvs());

const zone = (name, title, count = "0") => ({
  [`${name}/name`]: `${title}\n`,
  [`${name}/energy_uj`]: count,
  [`${name}/max_energy_range_uj`]: "1000000000\n",
});

test("RAPL's packages are summed, past a counter's end, and their parts are not", async () => {
  const path = folderWith({
    ...zone("intel-rapl:0", "package-0"),
    ...zone("intel-rapl:0:0", "core"),
    ...zone("intel-rapl:1", "package-1"),
  });
  vi.stubEnv("KERNELSMITH_POWERCAP", path());
  // Each counter starts 1 J before its end, and the kernel moves it on by 100 J or by 1 J.
  const zones = ["0", "0:0", "1"];
  const source = (name) =>
    `{ FILE *f = fopen("${path(`intel-rapl:${name}/energy_uj`)}", "w"); fprintf(f, "%d", A == 1 ? 99000000 : 0); fclose(f); }`;
  let started = 0;
  const observer = {
    before() {
      for (const name of zones) writeFileSync(path(`intel-rapl:${name}/energy_uj`), "999000000");
      started = performance.now();
    },
    after: () => ({ seconds: (performance.now() - started) / 1000 }),
  };
  const problem = reporting("A", { A: [1, 2] }, { observers: [observer] }, zones.map(source).join(" "));
  const { best, results } = await tune(problem, { objectives: ["energy"] });
  expect(best.configuration).toEqual({ A: 2 });
  for (const { configuration, timeMs, metrics } of results) {
    // The observer's stretch holds the meter's, which is at least a tenth of a second.
    const joules = configuration.A === 1 ? 200 : 2;
    expect(metrics.power).toBeGreaterThanOrEqual(joules / metrics.seconds);
    expect(metrics.power).toBeLessThanOrEqual(joules / 0.1);
    expect(metrics.energy).toBeCloseTo((metrics.power * timeMs) / 1000, 9);
  }
});

test.each([
  [{}, /energy cannot be measured on c: .* has no RAPL counters.*virtual machines/],
  [{ "intel-rapl:0/name": "package-0", "intel-rapl:0/max_energy_range_uj": "1" }, /energy_uj cannot be read/],
])("what is missing is named: %#", async (files, message) => {
  vi.stubEnv("KERNELSMITH_POWERCAP", folderWith(files)());
  await expect(tune(reporting("A", { A: [1] }), { energy: true })).rejects.toThrow(message);
});

describe("NVML", { tags: ["slow"] }, () => {
  needsCudaToolkit();

  // NVIDIA's header checks the names and signatures. The GPU draws 250 W.
  const STAND_IN = `#include <nvml.h>
#include <chrono>
#include <cstring>
nvmlReturn_t nvmlInit() { return NVML_SUCCESS; }
const char *nvmlErrorString(nvmlReturn_t) { return "Not Supported"; }
nvmlReturn_t nvmlDeviceGetHandleByPciBusId(const char *id, nvmlDevice_t *device) {
  const long length = strlen(id);
  memcpy(device, &length, sizeof *device);
  return NVML_SUCCESS;
}
nvmlReturn_t nvmlDeviceGetTotalEnergyConsumption(nvmlDevice_t device, unsigned long long *millijoules) {
  long length;
  memcpy(&length, &device, sizeof length);
  *millijoules = 250 * (std::chrono::steady_clock::now().time_since_epoch() / std::chrono::milliseconds(1));
  return length > 0 && HAS_COUNTER ? NVML_SUCCESS : NVML_ERROR_NOT_SUPPORTED;
}`;

  async function tuned(flag) {
    const env = standInDriver();
    const library = buildAgainstCuda(STAND_IN, "libnvidia-ml.so.1", [
      "-shared",
      "-fPIC",
      "-Werror=missing-declarations",
      flag,
    ]);
    symlinkSync(library, join(env.LD_LIBRARY_PATH, "libnvidia-ml.so.1"));
    const path = folderWith({
      "it.mjs": `import { defineProblem } from "kernelsmith";
        const kernel = { source: "__global__ void run() {}", language: "cuda", entry: "run" };
        export default defineProblem({ kernel, parameters: { A: [1] }, args: {}, launch: { groups: 1, group: 64 } });`,
    });
    return cli(["tune", path("it.mjs"), "--energy", "--json"], { env });
  }

  test("gives a GPU's power", async () => {
    const { stdout, stderr } = await tuned("-DHAS_COUNTER=1");
    expect(JSON.parse(stdout || "{}").best?.metrics.power, stderr).toBeCloseTo(250, -2);
  });

  test("a GPU without the counter is named", async () => {
    expect(await tuned("-DHAS_COUNTER=0")).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/Not Supported.*Volta/),
    });
  });
});
