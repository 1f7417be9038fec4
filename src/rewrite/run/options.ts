import type { ArgumentValues } from "../../problem/problem.js";

/** One task of a sweep: the buffers and scalars in which it differs from the problem. */
export type Task<A = unknown> = unknown extends A ? Readonly<Record<string, unknown>> : Partial<ArgumentValues<A>>;

/** What a problem's `rewrite` takes, if not just `true`. */
export interface ProblemRewrite<A = unknown> {
  /** The profile that a grid's first layout is chosen for. Default "a100". */
  readonly gpu?: string | undefined;
  /**
   * How many launches one conversion of the buffers will serve. Each candidate's time then includes its share. By
   * default it does so only for arrays that an application passes with each call.
   */
  readonly launches?: number | undefined;
  /** Some tasks to tune a sweep on. */
  readonly tasks?: readonly Task<A>[] | undefined;
}
