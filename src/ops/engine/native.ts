import { hostBuffer } from "../../devices/host-memory.js";
import { execute } from "../../devices/job.js";
import { Binder, merged } from "../../runtime/binder.js";
import type { Values } from "../../runtime/instance.js";
import { release, type Variant, type Workshop } from "../../runtime/workshop.js";
import type { Configuration } from "../../space/parameter.js";
import type { Site } from "./site.js";

/** Plans have no `close`, so what they hold on a device goes when they do. */
const leftovers = new FinalizationRegistry<() => void>((free) => free());

/** One configuration of an operation, compiled. */
export class Native {
  private readonly binder: Binder;
  private shortcut: ((values: Values) => number) | undefined;

  private constructor(
    private readonly site: Site,
    private readonly workshop: Workshop,
    private readonly variant: Variant,
  ) {
    this.binder = new Binder(site.platform.device, workshop.problem);
    leftovers.register(this, freeing(this.binder, variant), this);
  }

  static async build(site: Site, workshop: Workshop, configuration: Configuration): Promise<Native> {
    return new Native(site, workshop, await workshop.build(configuration));
  }

  /** Gives the device's time: at once, unless the device or a host function has to be waited for. */
  run(values: Values): number | Promise<number> {
    const { site, variant, binder } = this;
    const launch = (): number | Promise<number> =>
      execute(site.platform.device, variant, merged(variant.job, binder.bind(values)));
    if (!site.device.detached && !this.workshop.problem.host) {
      const timeMs = launch() as number;
      binder.unbind();
      binder.forget();
      return timeMs;
    }
    return site.agenda.inTurn(async () => {
      const timeMs = await launch();
      await binder.unbind();
      binder.forget();
      return timeMs;
    });
  }

  /** For a caller that has checked the arrays' types, lengths and overlap. It saves a few microseconds. */
  runChecked(values: Values): number | Promise<number> {
    const { variant, binder } = this;
    const kernel = variant.kernels[0]!;
    if (!kernel.shortcut || this.workshop.problem.host) return this.run(values);
    if (!this.shortcut) {
      // Every call brings its own arrays, and the first one's must not be kept from the collector.
      const args = merged(variant.job, binder.bind(values)).map((each) =>
        each.kind === "buffer" && each.name in values ? { ...each, buffer: hostBuffer(new Uint8Array(0)) } : each,
      );
      binder.forget();
      this.shortcut = kernel.shortcut(args);
    }
    return this.shortcut(values);
  }

  release(): void {
    leftovers.unregister(this);
    freeing(this.binder, this.variant)();
  }
}

function freeing(binder: Binder, variant: Variant): () => void {
  return () => {
    binder.release();
    release(variant);
  };
}
