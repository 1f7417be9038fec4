import { Failure } from "../devices/device.js";
import type { Job } from "../devices/job.js";
import type { Stage } from "../devices/steps.js";
import type { Channel, Deadline } from "./channel.js";

/** One run of a composition: its host function here, and its steps in a child. The deadline is for all of it. */
export async function conductIn(channel: Channel, job: Job, deadline: Deadline, check: boolean): Promise<number> {
  await channel.request("begin", { job }, deadline);
  let leftMs = deadline.ms;
  const stage: Stage = async (steps) => {
    if (leftMs <= 0) throw new Failure("timeout", deadline.message);
    const started = performance.now();
    const shipped = steps.map((step) =>
      step.kind === "write"
        ? { kind: step.kind, name: step.name, offset: step.offset, length: step.bytes.length }
        : step,
    );
    const shipments = steps.flatMap((step) => (step.kind === "write" ? [step.bytes] : []));
    const ms = await channel.request("perform", { steps: shipped }, { ...deadline, ms: leftMs }, shipments);
    const last = steps.at(-1);
    const bytes = last?.kind === "read" ? await channel.read(last.name, last.bytes, deadline) : undefined;
    leftMs -= performance.now() - started;
    return { ms, bytes };
  };
  const timeMs = await job.conduct!(stage, job.args);
  await channel.request("end", { check }, deadline);
  return timeMs;
}
