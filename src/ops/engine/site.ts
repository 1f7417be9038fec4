import { backEndNamed } from "../../devices/back-ends.js";
import type { DeviceInfo } from "../../devices/device.js";
import { homeFolder } from "../../files/home.js";
import type { Problem } from "../../problem/problem.js";
import type { Size } from "../../problem/size.js";
import { Agenda } from "../../runtime/agenda.js";
import type { Values } from "../../runtime/instance.js";
import { openPlatform } from "../../runtime/node/open-tuner.js";
import type { KernelOptions } from "../../runtime/options.js";
import type { Platform } from "../../runtime/platform.js";
import { Tuner } from "../../runtime/tuner.js";
import type { Workshop } from "../../runtime/workshop.js";
import type { Configuration } from "../../space/parameter.js";
import { Groups } from "../../store/groups.js";

/** What a plan is stored under. */
interface Label {
  readonly name: string;
  readonly size: Size;
}

const MEASURING: KernelOptions = { budget: 16, similar: 1, retune: false };

const sites = new Map<string, Promise<Site>>();

/** A device and a store, which all operations in the process share. */
export class Site {
  readonly device: DeviceInfo;
  /** Orders the runs that have to wait. */
  readonly agenda: Agenda;
  private readonly tuner: Tuner;
  private readonly shelves = new Map<string, Groups>();

  private constructor(
    readonly platform: Platform,
    readonly home: string,
  ) {
    this.device = platform.device.info;
    this.agenda = new Agenda(platform.pause);
    this.tuner = new Tuner(platform);
  }

  static at(device: string, chosenHome: string | undefined): Promise<Site> {
    const home = homeFolder(chosenHome);
    const key = `${device} ${home}`;
    if (!sites.has(key))
      sites.set(
        key,
        openPlatform(device, home).then((platform) => new Site(platform, home)),
      );
    return sites.get(key)!;
  }

  /** What an earlier measurement chose, if the kernel is still the same. */
  stored({ name, size }: Label, workshop: Workshop): Configuration | undefined {
    const key = shelfKeyOf(name, workshop.problem);
    if (!this.shelves.has(key)) this.shelves.set(key, new Groups(this.platform.shelf(name, workshop.problem).notes));
    const { trials } = this.shelves.get(key)!.of(size);
    return trials.findLast((trial) => trial.standing === "chosen" && workshop.holds(trial))?.result.configuration;
  }

  async measure(
    { name, size }: Label,
    problem: Problem,
    sample: Values,
    options?: KernelOptions,
  ): Promise<Configuration> {
    const kernel = this.tuner.kernel(() => problem, { ...MEASURING, ...options, name });
    try {
      return (await kernel.tune(sample, size as never)).configuration;
    } finally {
      await kernel.release();
      this.shelves.delete(shelfKeyOf(name, problem));
    }
  }
}

function shelfKeyOf(name: string, { parameters }: Problem): string {
  return [name, ...parameters.map((each) => each.name)].join();
}

/** What a table by back end has for a device's name or id. Our OpenCL kernels are CUDA kernels too. */
export function entryFor<T>(table: Readonly<Record<string, T>>, device: string): T | undefined {
  const { name, languages } = backEndNamed(device);
  return table[languages.includes("cuda") ? "opencl" : name];
}
