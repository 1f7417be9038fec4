import type { Command } from "commander";
import type { DeviceInfo } from "../devices/device.js";
import { counted } from "../problem/figures.js";
import { hasStrides, type Strides } from "../rewrite/layouts/strides.js";
import { hasPeaks, type Peaks } from "../suite/peaks/peaks.js";
import { findDevices } from "../workers/survey.js";
import { describePeaks, peaksOf } from "./peaks.js";
import { describeStrides, stridesOf } from "./strides.js";
import { print, printable, printJson, style } from "./terminal.js";

type Flags = Partial<Record<"json" | "selfTest" | "peaks" | "strides", boolean>>;

export function addDevices(program: Command): void {
  program
    .command("devices")
    .description("list the devices that can run kernels here, and how to get the rest")
    .option("--self-test", "try each feature of the cuda device on each NVIDIA GPU, and on the emulator")
    .option("--peaks", "measure each device's bandwidth and arithmetic rate")
    .option("--strides", "measure how each GPU's memory answers requests that are a power of two apart")
    .option("--json", "print one JSON document")
    .action(listDevices);
}

async function listDevices({ json, selfTest, peaks, strides }: Flags): Promise<void> {
  const survey = await findDevices();
  if (selfTest) return (await import("./self-test.js")).runSelfTest(survey, json ?? false);
  const devices: (DeviceInfo & { peaks?: Peaks; strides?: Strides })[] = [];
  for (const each of survey.devices) {
    devices.push({
      ...each,
      ...(peaks && hasPeaks(each.id) && { peaks: await peaksOf(each) }),
      ...(strides && hasStrides(each.id) && { strides: await stridesOf(each) }),
    });
  }
  if (json) return printJson({ ...survey, devices });
  const entries = [
    ...devices.map((device) => [
      device.id,
      device.name,
      detailsOf(device),
      ...(device.strides ? describeStrides(device.strides) : []),
    ]),
    ...survey.missing.map(({ backEnd, reason, remedy }) => [backEnd, `missing: ${reason}.`, remedy]),
  ];
  const width = Math.max(...entries.map(([id]) => id!.length)) + 2;
  for (const [id, title, details, ...lines] of entries) {
    print(
      `${style.bold(id!.padEnd(width))}${printable(title!)}\n${" ".repeat(width)}${style.dim(printable(details!))}`,
    );
    for (const line of lines) print(" ".repeat(width) + line);
  }
}

function detailsOf({ driver, settings, limits, cpu, peaks }: DeviceInfo & { peaks?: Peaks }): string {
  const facts = [
    driver,
    settings.flags,
    settings.clock && `timed by ${settings.clock}`,
    cpu
      ? `on the CPU, ${counted(Number(settings.cores), "core")}`
      : settings.computeUnits && counted(Number(settings.computeUnits), "compute unit"),
    limits && `groups of up to ${limits.groupSize}, ${Math.floor(limits.localBytes / 1024)} KiB of local memory`,
    peaks && `up to ${describePeaks(peaks)}`,
  ];
  return facts.filter((fact) => fact).join("; ");
}
