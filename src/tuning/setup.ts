import { randomUUID } from "node:crypto";
import type { DeviceInfo } from "../devices/device.js";
import { timesItself } from "../devices/source-text.js";
import { InputError } from "../errors/input-error.js";
import { isWritten } from "../problem/arguments.js";
import { buffersOf, type Problem, sizeOfProblem } from "../problem/problem.js";
import type { Size } from "../problem/size.js";
import { describeConfiguration, type Point } from "../space/parameter.js";
import { Space } from "../space/space.js";
import { meterOf } from "../workers/measurement.js";
import type { WorkerSettings } from "../workers/worker.js";
import { type Workload, workloadOf } from "../workers/workload.js";
import { type Candidate, candidateOf } from "./candidate.js";
import { fingerprintOf } from "./fingerprint.js";
import { Gauges } from "./gauges.js";
import { launchableSpace, nonEmpty } from "./launchable.js";
import type { Settings } from "./options.js";
import type { SpaceSizes } from "./progress.js";
import { answerOf, type Grounds } from "./reference.js";
import { Sources } from "./sources.js";

/** A problem made ready for one device. */
export interface Setup {
  readonly worker: WorkerSettings;
  readonly source: Sources;
  /** Without what the device cannot launch. */
  readonly space: Space;
  readonly sizes: SpaceSizes;
  readonly size: Size;
  readonly independent: Problem["independent"];
  readonly candidateAt: (point: Point) => Candidate;
  readonly baseline: Point | undefined;
  readonly prefersBaseline: boolean;
  readonly start: Point | undefined;
  readonly workload: Workload;
  readonly checked: boolean;
  readonly gauges: Gauges;
  readonly fingerprint: string;
  readonly notes: readonly string[];
}

const EMULATED_TIMES =
  "These are the emulator's times on this CPU, and say nothing of any GPU. " +
  'Use this run to check candidates, and "kernelsmith inspect" to judge them.';

/** Does all that can show the problem to be unsound before any tuning. The device may still be being looked for. */
export async function setUp(
  problem: Problem,
  settings: Settings,
  choosing: Promise<DeviceInfo>,
  grounds: Omit<Grounds, "settings">,
): Promise<Setup> {
  const chosen = choosing.then((device) => ({ home: settings.home, device, timeoutMs: settings.timeoutMs }));
  chosen.catch(() => {});
  const whole = nonEmpty(new Space(problem));
  const source = new Sources(problem, settings.fresh ? randomUUID() : "");
  const candidateAt = (point: Point): Candidate => candidateOf(problem, source, whole.configuration(point));
  const first = candidateAt((problem.defaults && whole.pointOf(problem.defaults)) ?? whole.points().next().value!);
  const answer = await answerOf(problem, first, { ...grounds, settings: chosen });
  const worker = await chosen;
  const { device } = worker;

  const gauges = new Gauges(problem, settings.goal);
  if (gauges.measuresPower && !grounds.isRemote) meterOf(device);
  if (problem.accuracy && !answer.expectations.some(({ metric }) => metric)) {
    throw new InputError(
      "the reference gives no floating-point buffer whose error could be measured. Name one in accuracy.buffers.",
    );
  }
  const space = launchableSpace(problem, device, whole);
  const baseline = problem.defaults && space.pointOf(problem.defaults);
  const buffers = buffersOf(problem);
  const workload = workloadOf(buffers, answer.expectations);
  const checked = answer.expectations.length > 0;

  const notes = [...(problem.notes ?? [])];
  if (device.emulated) notes.push(EMULATED_TIMES);
  if (problem.accuracy && !problem.accuracy.checked && !settings.goal.limits.error)
    notes.push("Nothing limits the error, so the winner may be far from right. --max-error sets a limit.");
  const unchecked = [...buffers].filter(
    ([name, { access }]) => isWritten(access) && !answer.expectations.some((each) => each.name === name),
  );
  if (!checked) notes.push("The problem has no reference, so results are unchecked.");
  else if (unchecked.length > 0)
    notes.push(`The reference leaves ${unchecked.map(([name]) => name).join(", ")} unchecked.`);
  if (problem.defaults && !baseline) {
    notes.push(
      `The defaults, ${describeConfiguration(problem.defaults)}, are outside the space, so no gain is reported.`,
    );
  }
  if (!problem.host && timesItself(first.job.programs[0]!))
    notes.push(`${source.entry} returns a float, which is taken as its time in milliseconds.`);

  const { cartesian, size: valid } = whole;
  const sizes = {
    cartesian,
    valid,
    launchable: Math.min(valid, space.size),
    estimated: whole.estimated || space.estimated,
  };
  const fingerprint = fingerprintOf(problem, source, workload, answer, device);
  const [size, { independent }] = [sizeOfProblem(problem), problem];
  return {
    worker,
    source,
    size,
    independent,
    space,
    sizes,
    candidateAt,
    baseline,
    prefersBaseline: problem.trustsDefaults === true,
    start: problem.start && space.pointOf(problem.start),
    workload,
    checked,
    gauges,
    fingerprint,
    notes,
  };
}
