import { Failure } from "../../devices/device.js";
import type { Job } from "../../devices/job.js";
import type { Stage } from "../../devices/steps.js";
import { announcedIn, type Workload } from "../../workers/workload.js";
import type { Answers, Consignment, CoordinatorCalls, WorkerCalls } from "../protocol.js";
import type { Line } from "../redis/line.js";
import type { Dock } from "./dock.js";

type Read = (name: string) => Promise<Uint8Array>;

/** Whose job each is. A workload outlasts them, since a process loads its buffers again for any other object. */
const attendants = new WeakMap<Job, Attendant>();
const workloads = new WeakMap<Dock, Map<string, Workload>>();

/** A worker's end of one attempt at one task. It stands in for the user's functions, and calls only if one is needed. */
export class Attendant {
  private dialled: Line<CoordinatorCalls> | undefined;
  /** What the child process is doing for the coordinator. */
  private inHand: Promise<unknown> = Promise.resolve();

  constructor(
    readonly dock: Dock,
    private readonly dial: () => Line<CoordinatorCalls>,
  ) {}

  get line(): Line<CoordinatorCalls> {
    this.dialled ??= this.dial();
    return this.dialled;
  }

  offer(answers: Answers<WorkerCalls>): void {
    Object.assign(this.line.methods, answers);
  }

  async land({ job: shipped, workload }: Consignment): Promise<[Job, Workload]> {
    const conduct = shipped.isConducted ? (stage: Stage) => this.conduct(shipped.key, stage) : undefined;
    const job = { ...(await this.dock.land(shipped)), conduct };
    attendants.set(job, this);
    return [job, await this.workloadOf(workload)];
  }

  /** Runs an action, whose failure is to cite the user's own paths. */
  async citing<T>(action: Promise<T>): Promise<T> {
    try {
      return await action;
    } catch (error) {
      throw error instanceof Failure
        ? new Failure(error.status, this.dock.homeward(error.message), error.taints)
        : error;
    }
  }

  hangUp(): void {
    this.dialled?.hangUp();
  }

  private async workloadOf({ plans, bytes, isJudged }: Consignment["workload"]): Promise<Workload> {
    const shipments = await Promise.all(announcedIn(plans).map((each) => this.dock.depot.fetch(each)));
    const known = workloads.get(this.dock) ?? new Map<string, Workload>();
    const key = JSON.stringify([plans, isJudged]);
    const judge = isJudged ? (job: Job, read: Read) => attendants.get(job)!.judge(job.key, read) : undefined;
    if (!known.has(key)) workloads.set(this.dock, known.set(key, { plans, bytes, shipments, judge }));
    return known.get(key)!;
  }

  private conduct(key: string, stage: Stage): Promise<number> {
    const perform: Stage = (steps) =>
      stage(
        steps.map((step) => (step.kind === "launch" ? { ...step, args: this.dock.landArguments(step.args) } : step)),
      );
    this.offer({ perform: (steps) => this.track(perform(steps)) });
    return this.line.call("conduct", key).finally(() => this.inHand);
  }

  private judge(key: string, read: Read): Promise<number | undefined> {
    this.offer({ read: (name) => this.track(read(name)) });
    return this.line.call("judge", key).finally(() => this.inHand);
  }

  /** If the line breaks, the child must finish its request before it gets another. */
  private track<T>(request: Promise<T>): Promise<T> {
    this.inHand = request.catch(() => {});
    return request;
  }
}
