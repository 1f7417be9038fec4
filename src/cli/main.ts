#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { InputError, messageOf } from "../errors/input-error.js";
import { addAdviseFft } from "./advise-fft.js";
import { addAnalyze } from "./analyze.js";
import { addConvert } from "./convert.js";
import { addDevices } from "./devices.js";
import { addEm } from "./em/em.js";
import { addExport } from "./export.js";
import { addInspect } from "./inspect.js";
import { hidePasswordsInTitle, withoutPasswords } from "./passwords.js";
import { addPermute } from "./permute.js";
import { addReplay } from "./replay.js";
import { addReport } from "./report.js";
import { addRewrite } from "./rewrite.js";
import { addShow } from "./show.js";
import { addSpace } from "./space.js";
import { addSuite } from "./suite.js";
import { ExitStatus, flushOutput, tell } from "./terminal.js";
import { addTune } from "./tune.js";
import { addWorker } from "./worker.js";

const { version, description } = createRequire(import.meta.url)("../../package.json") as Record<string, string>;

hidePasswordsInTitle();

const program = new Command("kernelsmith")
  .description(`${description}.`)
  .version(version!)
  .showHelpAfterError("Add --help to see how to use it.")
  .configureOutput({ outputError: (text, write) => write(withoutPasswords(text)) })
  .exitOverride()
  .addHelpText(
    "after",
    `
Results and builds are kept in KERNELSMITH_HOME, or else in your cache folder.
Exit status: 0 done, 1 no candidate worked or a run failed, 2 bad usage or input, 130 interrupted.`,
  );
for (const add of [
  addTune,
  addInspect,
  addRewrite,
  addSpace,
  addSuite,
  addShow,
  addAnalyze,
  addReport,
  addConvert,
  addExport,
  addReplay,
  addPermute,
  addEm,
  addAdviseFft,
  addDevices,
  addWorker,
])
  add(program);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? ExitStatus.done : ExitStatus.badInput;
  } else if (error instanceof Error && error.name === "AbortError") {
    process.exitCode = ExitStatus.interrupted;
  } else {
    tell(`kernelsmith: ${withoutPasswords(messageOf(error))}`);
    process.exitCode = error instanceof InputError ? ExitStatus.badInput : ExitStatus.failed;
  }
}
// A problem's module may have left a timer or a socket open.
await flushOutput();
process.exit();
