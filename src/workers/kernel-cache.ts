import type { Device, Kernel } from "../devices/device.js";
import type { Executable, Job } from "../devices/job.js";

/** A process keeps the kernels of this many jobs. It is more than a round of candidates or a final can need. */
export const MAX_JOBS_KEPT: number = 64;

/** The kernels that were last used in a process. */
export class KernelCache {
  private readonly kept = new Map<string, Kernel>();

  constructor(private readonly device: Device) {}

  async compile(job: Job): Promise<Executable> {
    const { kept } = this;
    const kernels: Kernel[] = [];
    for (const program of job.programs) {
      const kernel = kept.get(program.key) ?? (await this.device.compile(program));
      kept.delete(program.key);
      kept.set(program.key, kernel);
      kernels.push(kernel);
      if (kept.size <= MAX_JOBS_KEPT * job.programs.length) continue;
      const [oldestKey, oldest] = kept.entries().next().value!;
      kept.delete(oldestKey);
      oldest.release();
    }
    return { job, kernels };
  }
}
