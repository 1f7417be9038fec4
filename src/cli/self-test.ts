import { selfTest, type Verdict } from "../self-test/self-test.js";
import type { Survey } from "../workers/survey.js";
import { ExitStatus, print, printable, printJson, style, tell } from "./terminal.js";

/** It passes only if there is a GPU, and every check passes on every device. */
export async function runSelfTest({ devices, missing }: Survey, json: boolean): Promise<void> {
  const show = json ? (): void => {} : print;
  const checks: (Verdict & { readonly device: string })[] = [];
  for (const device of devices.filter(({ id, emulated }) => emulated || id.startsWith("cuda:"))) {
    show(`${style.bold(device.id)}  ${printable(`${device.name}, ${device.driver}`)}`);
    for await (const { name, fault } of selfTest(device)) {
      checks.push({ device: device.id, name, fault });
      show(fault === null ? `  ok      ${name}` : `  ${style.red("FAILED")}  ${name}: ${printable(fault)}`);
    }
  }
  const absent = missing.find(({ backEnd }) => backEnd === "cuda");
  if (absent) tell(`No GPU was tested: ${absent.reason}. ${absent.remedy}`);
  const passed = !absent && checks.every(({ fault }) => fault === null);
  if (json) printJson({ passed, checks, devices, missing });
  process.exitCode = passed ? ExitStatus.done : ExitStatus.failed;
}
