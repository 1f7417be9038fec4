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
