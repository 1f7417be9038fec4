import { setMaxListeners } from "node:events";
import type { Job } from "../../devices/job.js";
import { digestOf } from "../../files/digest.js";
import type { Configuration } from "../../space/parameter.js";
import { Interrupted } from "../../workers/channel.js";
import { type Crew, type FiledOrder, kindOf, type Runner } from "../../workers/crew.js";
import type { Report } from "../../workers/measurement.js";
import type { Workload } from "../../workers/workload.js";
import {
  type Answers,
  type Consignment,
  type CoordinatorCalls,
  placeOf,
  type Return,
  type Tasks,
  type WorkerCalls,
} from "../protocol.js";
import { type Line, Relayed } from "../redis/line.js";
import { Dispatcher } from "./dispatcher.js";
import type { Session } from "./session.js";
import type { Shipper } from "./shipper.js";

type Known = Map<string, { readonly job: Job; readonly workload: Workload }>;

interface Member {
  readonly place: string;
  readonly lanes: number;
}

/** The devices of one kind that workers offer. */
export class RemoteCrew implements Crew {
  private search: Dispatcher<Tasks["evaluate"]> | undefined;
  private loan: Dispatcher<Tasks["lend"]> | undefined;
  private work = new AbortController();
  private counted: { readonly of?: object; readonly members: readonly Member[] } = { members: [] };

  constructor(
    private readonly session: Session,
    private readonly shipper: Shipper,
    private readonly kind: string,
  ) {}

  get devices(): number {
    return this.members.length;
  }

  get lanes(): number {
    return this.members.reduce((sum, { lanes }) => sum + lanes, 0);
  }

  async leftovers(fingerprint: string): Promise<Configuration[]> {
    const tasks = await this.unlessInterrupted(this.searching().leftovers((task) => task.fingerprint === fingerprint));
    return tasks.map(({ configuration }) => configuration);
  }

  async evaluate<T>(order: FiledOrder, keep: (report: Report, by: string) => T): Promise<T> {
    const { job, workload, fingerprint, configuration, timeoutMs, bestMs, measuresPower, wantsCounters } = order;
    const dispatcher = this.searching();
    const consignment = await this.unlessInterrupted(this.shipper.consign(job, workload));
    const profiles = wantsCounters !== undefined;
    return dispatcher.submit({
      // A fresh run's programs have keys of their own, so it takes no result that another left.
      id: `c${digestOf([fingerprint, job.key, job.programs.map(({ key }) => key), timeoutMs, measuresPower])}`,
      task: {
        ...consignment,
        fingerprint,
        configuration,
        timeoutMs,
        measuresPower,
        profiles,
        bestMs: Number.isFinite(bestMs) ? bestMs : null,
      },
      answers: (line) => ({
        ...answersFor(line, new Map([[job.key, order]])),
        wantsCounters: (timeMs) => wantsCounters?.(timeMs) ?? false,
      }),
      keep: (returned) => keep(reportIn(returned), returned.by),
    });
  }

  async lend<T>(timeoutMs: number, use: (runner: Runner, by: string) => Promise<T>): Promise<T> {
    const dispatcher = new Dispatcher<Tasks["lend"]>(this.session, { task: "lend", kind: this.kind }, () =>
      this.members.map(({ place }) => place),
    );
    this.loan = dispatcher;
    try {
      return await new Promise<T>((resolve, reject) => {
        const answers = (line: Line<WorkerCalls>): Answers<CoordinatorCalls> => {
          const known: Known = new Map();
          const stumble = (error: unknown): void => {
            if (error instanceof Interrupted || error instanceof Relayed) throw error;
            reject(error);
          };
          return {
            ...answersFor(line, known),
            use: (by) => use(this.runnerOn(line, known), by).then(resolve, stumble),
          };
        };
        const keep = ({ deaths }: Return): never => {
          throw new Error(
            `${deaths} workers died in turn while one was needed alone. The results before this are kept.`,
          );
        };
        // A loan's outcome is not in its job, so none that is left in the queue may be taken for this one.
        dispatcher.submit({ id: `l${digestOf(Math.random())}`, task: { timeoutMs }, answers, keep }).catch(reject);
      });
    } finally {
      await dispatcher.close();
    }
  }

  async interrupt(): Promise<void> {
    const { search, loan, work } = this;
    [this.search, this.loan, this.work] = [undefined, undefined, new AbortController()];
    work.abort();
    await Promise.all([search?.close(), loan?.close()]);
  }

  private get members(): readonly Member[] {
    const { workers } = this.session;
    if (this.counted.of === workers) return this.counted.members;
    const members = [...workers].flatMap(([id, { devices }]) =>
      devices
        .filter(({ info }) => kindOf(info) === this.kind)
        .map(({ info, lanes }) => ({ place: placeOf(id, info), lanes })),
    );
    this.counted = { of: workers, members };
    return members;
  }

  private searching(): Dispatcher<Tasks["evaluate"]> {
    this.search ??= new Dispatcher(this.session, { task: "evaluate", kind: this.kind }, () =>
      this.members.map(({ place }) => place),
    );
    return this.search;
  }

  /** Commands wait for as long as Redis is away, and Ctrl-C must not. */
  private unlessInterrupted<T>(step: Promise<T>): Promise<T> {
    const { signal } = this.work;
    return new Promise((resolve, reject) => {
      const stop = (): void => reject(new Interrupted());
      setMaxListeners(0, signal);
      signal.addEventListener("abort", stop);
      step.then(resolve, reject).finally(() => signal.removeEventListener("abort", stop));
    });
  }

  private runnerOn(line: Line<WorkerCalls>, known: Known): Runner {
    const consign = (job: Job, workload: Workload): Promise<Consignment> => {
      known.set(job.key, { job, workload });
      return this.shipper.consign(job, workload);
    };
    return {
      check: async (job, workload) => line.call("check", await consign(job, workload)),
      time: async (job, workload, count) => line.call("time", { ...(await consign(job, workload)), count }),
      outputs: async (job, workload, names) => line.call("outputs", { ...(await consign(job, workload)), names }),
    };
  }
}

/** The user's host function and checks, for a worker that is running one of the `known` jobs. */
function answersFor(line: Line<WorkerCalls>, known: Known): Answers<CoordinatorCalls> {
  return {
    conduct(key) {
      const { job } = known.get(key)!;
      return job.conduct!((steps) => line.call("perform", steps), job.args);
    },
    judge(key) {
      const { job, workload } = known.get(key)!;
      return workload.judge!(job, (name) => line.call("read", name));
    },
  };
}

function reportIn({ done, deaths }: Return): Report {
  if (done) return done.value as Report;
  return { outcome: { status: "crash", message: `${deaths} workers in turn died while they ran it.` }, details: {} };
}
