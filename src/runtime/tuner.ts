import type { DeviceInfo } from "../devices/device.js";
import { input } from "../problem/arguments.js";
import type { ArrayType, TypedArray } from "../problem/elements.js";
import type { Problem } from "../problem/problem.js";
import type { Size } from "../problem/size.js";
import type { Configuration } from "../space/parameter.js";
import { Agenda } from "./agenda.js";
import type { Values } from "./instance.js";
import { type KernelOptions, rulesOf } from "./options.js";
import type { Platform } from "./platform.js";
import { type Resident, ResidentBuffer } from "./resident.js";
import { snapshotOf } from "./snapshot.js";
import { Family, type TunedKernel } from "./tuned-kernel.js";

/** A device in this process, with the kernels that tune themselves on it. Its work is done in the order asked for. */
export class Tuner {
  readonly device: DeviceInfo;
  private readonly agenda: Agenda;
  private readonly families = new Set<Family>();
  private readonly residents = new Set<ResidentBuffer>();
  private closing: Promise<void> | undefined;

  constructor(private readonly platform: Platform) {
    this.device = platform.device.info;
    this.agenda = new Agenda(() => platform.pause());
  }

  /**
   * Makes a function of a problem, or of a function that gives the problem for each size of input.
   *
   * @example
   * const blur = tuner.kernel(({ width, height }: { width: number; height: number }) => defineProblem({ ... }));
   * await blur({ dst, src }, { width: 640, height: 480 });
   */
  kernel<C extends Configuration, A>(problem: Problem<C, A>, options?: KernelOptions): TunedKernel<C, A, never>;
  kernel<C extends Configuration, A, S extends Size>(
    problemAt: (size: S) => Problem<C, A>,
    options?: KernelOptions<NoInfer<S>>,
  ): TunedKernel<C, A, S>;
  kernel(source: Problem | ((size: Size) => Problem), options: KernelOptions = {}): unknown {
    const { platform, agenda, families } = this;
    const family = new Family(source, platform, agenda, rulesOf(options, platform));
    const inTurn = <T>(action: () => T | Promise<T>): Promise<T> => agenda.inTurn(action);
    const use = (): Family => {
      families.add(family);
      return family;
    };
    const asking =
      <T>(action: (values: Values, size?: Size) => T | Promise<T>) =>
      (given: Values, givenSize?: Size): Promise<T> => {
        if (!agenda.isBusy) return inTurn(() => action(given, givenSize));
        const [values, size] = [snapshotOf(given), snapshotOf(givenSize)];
        return inTurn(() => action(values, size));
      };
    const call = asking<void>((values, size) => use().call(values, size));
    return Object.defineProperty(
      Object.assign(call, {
        tune: asking((values, size) => use().tune(values, size)),
        choices: () => family.choices(),
        release: () => inTurn(() => family.close().then(() => void families.delete(family))),
      }),
      "store",
      { get: () => family.store },
    );
  }

  /**
   * A buffer that stays on the device: a copy of an array, or zeros.
   *
   * @example
   * const field = tuner.buffer(Float32Array, 1024);
   */
  buffer<T extends TypedArray>(data: T): Resident<T>;
  buffer<T extends TypedArray>(Type: ArrayType<T>, length: number): Resident<T>;
  buffer(data: TypedArray | ArrayType, length?: number): Resident {
    this.agenda.requireOpen();
    const { data: contents } = input(data as ArrayType, length!);
    const resident = new ResidentBuffer(this.platform.device, this.agenda, contents, (self) =>
      this.residents.delete(self),
    );
    this.residents.add(resident);
    return resident;
  }

  /** Waits for what has been asked, and frees everything. Results are stored as they arrive, so none depends on this. */
  close(): Promise<void> {
    this.closing ??= this.agenda.inTurn(async () => {
      for (const family of this.families) await family.close();
      for (const resident of this.residents) resident.free();
      this.platform.close();
    });
    this.agenda.closed = true;
    return this.closing;
  }
}
