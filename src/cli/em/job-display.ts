import type { JobOptions, JobProgress } from "../../cryoem/job.js";
import { formatCount } from "../../problem/figures.js";
import { StatusLine, timeLeft } from "../status-line.js";
import { tell } from "../terminal.js";

/** In a log, a stage that is over sooner than this is not worth a line. */
const QUIET_MS = 2000;

/** Runs a job, and shows its notes and progress on standard error. */
export async function displayed<T>(job: (options: JobOptions) => Promise<T>): Promise<T> {
  const line = new StatusLine();
  let first: (JobProgress & { readonly at: number }) | undefined;
  const onProgress = (progress: JobProgress): void => {
    const [{ stage, done, total }, now] = [progress, performance.now()];
    if (first?.stage !== stage) first = { ...progress, at: now };
    if (!line.isDue || (!line.isLive && now - first.at < QUIET_MS)) return;
    const left =
      done > first.done && done < total ? ((now - first.at) * (total - done)) / (done - first.done) : undefined;
    line.show(`${stage}  ${formatCount(done)}/${formatCount(total)}${left === undefined ? "" : `  ${timeLeft(left)}`}`);
  };
  const onNote = (note: string): void => {
    line.clear();
    tell(note);
  };
  try {
    return await job({ onProgress, onNote });
  } finally {
    line.clear();
  }
}
