import type { Specimen } from "../../devices/rig.js";
import type { BufferArgument } from "../../problem/arguments.js";
import { viewOf } from "../../problem/elements.js";
import { Worker, type WorkerSettings } from "../../workers/worker.js";
import { type Workload, workloadOf } from "../../workers/workload.js";
import type { Vetter } from "../platform.js";
import { asLoss } from "./loss.js";

/** An idle child would keep the application from exiting, so it is ended, and another is started when needed. */
const IDLE_MS = 1000;

export function childVetter(settings: WorkerSettings): Vetter {
  const { signal } = new AbortController();
  const worker = new Worker(settings, () => signal);
  let workload: Workload | undefined;
  let idle: NodeJS.Timeout | undefined;
  return {
    async vet(job, specimens) {
      clearTimeout(idle);
      workload ??= workloadFrom(specimens);
      try {
        await worker.renew();
        await worker.check(job, workload).catch(asLoss);
      } finally {
        idle = setTimeout(() => void worker.close(), IDLE_MS);
      }
    },
    close() {
      clearTimeout(idle);
      return worker.close();
    },
  };
}

function workloadFrom(specimens: readonly Specimen[]): Workload {
  const buffers = specimens.map(({ name, type, access, initial }): [string, BufferArgument] => [
    name,
    { kind: "buffer", type, access, data: viewOf(type, initial) },
  ]);
  const expectations = specimens.flatMap(({ name, type, expected }) =>
    expected ? { name, expected: viewOf(type, expected.bytes), comparison: expected.comparison } : [],
  );
  return workloadOf(new Map(buffers), expectations);
}
