import { Failure, type Kernel } from "../devices/device.js";
import type { Executable, Job } from "../devices/job.js";
import { InputError } from "../errors/input-error.js";
import type { Problem } from "../problem/problem.js";
import type { Configuration } from "../space/parameter.js";
import type { Space } from "../space/space.js";
import type { Trial } from "../store/groups.js";
import { launchableSpace, requireBuffersFit } from "../tuning/launchable.js";
import { hashOf } from "./hash.js";
import type { Platform } from "./platform.js";

/** A configuration, compiled. */
export interface Variant extends Executable {
  readonly configuration: Configuration;
}

export function release({ kernels }: Pick<Variant, "kernels">): void {
  for (const kernel of kernels) kernel.release();
}

/** Builds the variants of one problem. */
export class Workshop {
  private launchable: Space | undefined;

  private constructor(
    readonly platform: Platform,
    readonly problem: Problem,
    readonly jobOf: (configuration: Configuration) => Job,
  ) {}

  /** A reference kernel has none, and never asks. */
  get space(): Space {
    this.launchable ??= launchableSpace(this.problem, this.platform.device.info);
    return this.launchable;
  }

  static async open(platform: Platform, problem: Problem): Promise<Workshop> {
    requireBuffersFit(problem, platform.device.info);
    return new Workshop(platform, problem, await platform.load(problem));
  }

  /** Makes `build` quick for these, if the device can. What goes wrong is left for `build` to find. */
  async prebuild(configurations: readonly Configuration[]): Promise<void> {
    try {
      await this.platform.device.precompile?.(configurations.flatMap((each) => this.jobOf(each).programs));
    } catch {
      // One of the problem's functions threw.
    }
  }

  async build(configuration: Configuration): Promise<Variant> {
    const job = this.soundJobOf(configuration);
    const kernels: Kernel[] = [];
    try {
      for (const program of job.programs) kernels.push(await this.platform.device.compile(program));
    } catch (error) {
      release({ kernels });
      throw error;
    }
    return { configuration, job, kernels };
  }

  isDefault({ configuration }: Variant): boolean {
    const { defaults } = this.problem;
    return defaults !== undefined && Object.keys(defaults).every((name) => defaults[name] === configuration[name]);
  }

  /** Changes with the code, the arguments, the lists of values, the check, and whatever else the problem gives a configuration. */
  revisionOf(configuration: Configuration): string {
    const { parameters, host, check, reference } = this.problem;
    const judges = [...Object.entries(check), ...(typeof reference === "function" ? [reference] : [])].map((judge) =>
      JSON.stringify(judge, (_, value) => (typeof value === "function" ? String(value) : value)),
    );
    try {
      const { key, programs, args } = this.jobOf(configuration);
      return hashOf([
        key,
        args,
        programs.map(({ source, entry }) => [source, entry]),
        parameters,
        String(host),
        ...judges,
      ]);
    } catch {
      return hashOf([configuration, parameters]);
    }
  }

  /** Whether a stored trial is of what would be built today. */
  holds({ result: { configuration }, revision }: Trial): boolean {
    return this.space.pointOf(configuration) !== undefined && this.revisionOf(configuration) === revision;
  }

  /** One of the problem's functions may throw for some configurations. That must not fail the application's call. */
  private soundJobOf(configuration: Configuration): Job {
    try {
      return this.jobOf(configuration);
    } catch (error) {
      throw error instanceof InputError ? new Failure("compile-error", error.message) : error;
    }
  }
}
