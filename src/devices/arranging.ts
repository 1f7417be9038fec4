// Keeps track of each buffer's layout, and converts one only when a kernel or the host needs another.
import type { Arrangement } from "../problem/arrangement.js";
import {
  type BackEnd,
  type Device,
  type DeviceBuffer,
  Failure,
  type Kernel,
  type LaunchArgument,
  type Span,
} from "./device.js";

/** Converts between the host's layout and one other. Each is done when it returns. */
export interface Converter {
  arrange(buffer: DeviceBuffer, twin: DeviceBuffer | undefined): void;
  restore(buffer: DeviceBuffer, twin: DeviceBuffer | undefined): void;
}

/** What an arrangement's `converter` exports. */
export interface ConverterModule {
  converterOn(device: Device, layout: object): Promise<Converter>;
  /** The same conversion on the host, into `to`, which may be the same memory as `from` if there is no twin. */
  arrangeOnHost(layout: object, from: Uint8Array, to: Uint8Array): Promise<void>;
}

interface Twin {
  readonly memory: DeviceBuffer;
  readonly tenants: Map<number, DeviceBuffer>;
}

interface State {
  readonly key: string;
  readonly arrangement: Arrangement;
  readonly twin: Twin | undefined;
  /** Which layouts hold the buffer's contents. In place it is never both. */
  holds: "host" | "kernel" | "both";
}

type BufferArgument = LaunchArgument & { readonly kind: "buffer" };

/** For a back end whose launches can be waited for without a promise. */
export function arranging(backEnd: BackEnd): BackEnd {
  return { ...backEnd, open: async (info, folders) => new Arranger(await backEnd.open(info, folders)).device() };
}

class Arranger {
  private readonly states = new Map<DeviceBuffer, State>();
  private readonly converters = new Map<string, Converter>();
  private readonly costs = new Map<string, { readonly arrangeMs: number; readonly restoreMs: number }>();
  /** Each buffer that was handed out, as it is without the tracking. */
  private readonly plain = new WeakMap<DeviceBuffer, DeviceBuffer>();

  constructor(private readonly inner: Device) {}

  device(): Device {
    const { inner } = this;
    return {
      ...inner,
      allocate: (bytes) => this.tracked(inner.allocate(bytes)),
      compile: async (program) => this.kernel(await inner.compile(program)),
      copy: (to, from, span, queue) => this.copy(to, from, span, queue),
      // The host may look at borrowed memory at any time, so it is copied like any other.
      borrow: undefined,
    };
  }

  private tracked(plain: DeviceBuffer): DeviceBuffer {
    const covers = (offset: number): boolean => offset < (this.states.get(buffer)?.arrangement.bytes ?? 0);
    const buffer: DeviceBuffer = Object.assign(Object.create(plain), {
      write: (offset: number, bytes: Uint8Array): void => {
        if (covers(offset)) this.overwrite(buffer, offset, bytes.length);
        plain.write(offset, bytes);
      },
      read: (offset: number, length: number): ReturnType<DeviceBuffer["read"]> => {
        if (covers(offset)) this.restore(buffer);
        return plain.read(offset, length);
      },
      release: (): void => {
        this.forget(buffer);
        plain.release();
      },
    });
    this.plain.set(buffer, plain);
    return buffer;
  }

  private kernel(inner: Kernel): Kernel {
    const launch: Kernel["launch"] = (args, grid, manner) => {
      const bound = this.bound(args);
      const chargeMs = bound === args ? 0 : this.chargeFor(args);
      const timeMs = inner.launch(bound, grid, manner);
      return typeof timeMs === "number" ? timeMs + chargeMs : timeMs.then((ms) => ms + chargeMs);
    };
    return {
      resources: inner.resources,
      ready: (args) => this.prepare(args),
      launch: (args, grid, manner) =>
        this.prepare(args)?.then(() => launch(args, grid, manner)) ?? launch(args, grid, manner),
      enqueue: inner.enqueue && ((args, ...rest) => inner.enqueue!(this.bound(args), ...rest)),
      profile: inner.profile && ((args, grid) => inner.profile!(() => this.bound(args()), grid)),
      release: () => inner.release(),
    };
  }

  private prepare(args: readonly LaunchArgument[]): Promise<void> | undefined {
    const missing = args.find(
      (each) => each.kind === "buffer" && each.arrangement && !this.converters.has(keyOf(each.arrangement)),
    );
    if (!missing) return undefined;
    const arrangement = (missing as BufferArgument).arrangement!;
    return (import(arrangement.converter) as Promise<ConverterModule>).then(async ({ converterOn }) => {
      this.converters.set(keyOf(arrangement), await converterOn(this.inner, arrangement.layout));
      await this.prepare(args);
    });
  }

  /** The arguments of a launch, with each buffer in the layout that it asks for. */
  private bound(args: readonly LaunchArgument[]): readonly LaunchArgument[] {
    if (!args.some((each) => each.kind === "buffer" && (each.arrangement || this.states.has(each.buffer)))) return args;
    const buffers = args.filter((each) => each.kind === "buffer");
    for (const { name, buffer, arrangement } of buffers) {
      const key = arrangement && keyOf(arrangement);
      const other = buffers.find(
        (each) => each.buffer === buffer && (each.arrangement && keyOf(each.arrangement)) !== key,
      );
      if (other)
        throw new Failure("launch-error", `${name} and ${other.name} are one buffer, which cannot be in two layouts.`);
    }
    // The buffers of a twin may have been apart, or with others, until now.
    const twins = new Map<string, Twin>();
    return args.map((argument) => {
      if (argument.kind !== "buffer") return argument;
      const { buffer, arrangement } = argument;
      if (!arrangement) {
        this.evict(buffer);
        return argument;
      }
      const state = this.stateFor(buffer, arrangement, twins);
      if (state.holds === "host") this.convert("arrange", buffer, state);
      if (arrangement.isWritten) state.holds = "kernel";
      return state.twin ? { ...argument, buffer: state.twin.memory, bytes: arrangement.twin!.bytes } : argument;
    });
  }

  private stateFor(buffer: DeviceBuffer, arrangement: Arrangement, twins: Map<string, Twin>): State {
    const [known, key, wanted] = [this.states.get(buffer), keyOf(arrangement), arrangement.twin];
    let twin = wanted && (twins.get(wanted.key) ?? (known?.key === key ? known.twin : undefined));
    if (known?.key !== key || known.twin !== twin) {
      this.evict(buffer);
      twin ??= wanted && { memory: this.inner.allocate(wanted.bytes), tenants: new Map() };
      const former = twin?.tenants.get(wanted!.slot);
      twin?.tenants.set(wanted!.slot, buffer);
      if (former) this.evict(former);
      this.states.set(buffer, { key, arrangement, twin, holds: "host" });
    }
    if (twin) twins.set(wanted!.key, twin);
    return this.states.get(buffer)!;
  }

  /** Each cost is measured once, on the buffer itself, which ends as it began. */
  private chargeFor(args: readonly LaunchArgument[]): number {
    let total = 0;
    for (const { buffer, arrangement } of args.filter((each) => each.kind === "buffer")) {
      if (!arrangement?.charge) continue;
      const state = this.states.get(buffer)!;
      if (!this.costs.has(state.key)) {
        const { holds } = state;
        const rounds = [0, 1, 2].map(
          () => [this.convert("restore", buffer, state), this.convert("arrange", buffer, state)] as const,
        );
        this.costs.set(state.key, {
          restoreMs: Math.min(...rounds.map(([ms]) => ms)),
          arrangeMs: Math.min(...rounds.map(([, ms]) => ms)),
        });
        state.holds = holds;
      }
      const { arrangeMs, restoreMs } = this.costs.get(state.key)!;
      total += arrangement.charge * (arrangeMs + (arrangement.isWritten ? restoreMs : 0));
    }
    return total;
  }

  /** Gives its time. */
  private convert(direction: keyof Converter, buffer: DeviceBuffer, state: State): number {
    this.inner.finish();
    const started = performance.now();
    this.converters.get(state.key)![direction](this.plain.get(buffer)!, state.twin?.memory);
    state.holds = state.twin ? "both" : direction === "arrange" ? "kernel" : "host";
    return performance.now() - started;
  }

  private restore(buffer: DeviceBuffer): void {
    const state = this.states.get(buffer);
    if (state?.holds === "kernel") this.convert("restore", buffer, state);
  }

  /** What is replaced whole need not be converted first. */
  private overwrite(buffer: DeviceBuffer, offset: number, bytes: number): void {
    const state = this.states.get(buffer);
    if (!state) return;
    if (offset > 0 || bytes < state.arrangement.bytes) this.restore(buffer);
    state.holds = "host";
  }

  private copy(to: DeviceBuffer, from: DeviceBuffer, span: Span, queue: number): void {
    const [target, source] = [this.states.get(to), this.states.get(from)];
    const isWhole = span.to === 0 && span.from === 0 && span.bytes >= (source?.arrangement.bytes ?? 0);
    const keepsLayout = isWhole && source?.holds === "kernel" && !source.twin && target?.key === source.key;
    if (!keepsLayout) this.restore(from);
    this.overwrite(to, span.to, span.bytes);
    this.inner.copy(this.plain.get(to)!, this.plain.get(from)!, span, queue);
    if (keepsLayout) target.holds = "kernel";
  }

  private evict(buffer: DeviceBuffer): void {
    this.restore(buffer);
    this.forget(buffer);
  }

  private forget(buffer: DeviceBuffer): void {
    const { twin, arrangement } = this.states.get(buffer) ?? {};
    this.states.delete(buffer);
    if (!twin || twin.tenants.get(arrangement!.twin!.slot) !== buffer) return;
    twin.tenants.delete(arrangement!.twin!.slot);
    if (twin.tenants.size > 0) return;
    this.inner.finish();
    twin.memory.release();
  }
}

function keyOf({ layout }: Arrangement): string {
  return JSON.stringify(layout);
}
