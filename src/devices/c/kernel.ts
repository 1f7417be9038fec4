import type { LibraryHandle, TypeObject } from "koffi";
import { messageOf } from "../../errors/input-error.js";
import { type Layout, type Packed, unpack } from "../../problem/layout.js";
import { Failure, type Kernel, type LaunchArgument, type Program } from "../device.js";
import { ffi } from "../ffi.js";
import type { HostBuffer } from "../host-memory.js";
import { timesItself } from "../source-text.js";
import type { Build } from "./builder.js";
import type { Runtime } from "./runtime.js";

interface Loaded {
  readonly library: LibraryHandle;
  readonly call: (...values: unknown[]) => number | undefined;
  readonly mode: Uint8Array;
}

/** The kernel that the OpenMP team was last set up for. Those that take shortcuts share one setting up. */
let teamOwner: Kernel<HostBuffer> | "trusted" | undefined;

/** A built library. It is loaded at its first launch, so a process that only compiles runs none of its code. */
export class CKernel implements Kernel<HostBuffer> {
  private loaded: Loaded | undefined;
  private readonly threaded: boolean;

  constructor(
    private readonly build: Build,
    private readonly program: Program,
    private readonly runtime: () => Runtime,
  ) {
    // Waking the team costs the other cores milliseconds of spinning, so a plainly serial kernel is spared it.
    this.threaded = /\bomp|#\s*include\s*"/.test(program.source);
  }

  launch(args: readonly LaunchArgument<HostBuffer>[]): number {
    const runtime = this.runtime();
    this.loaded ??= this.load(args, runtime);
    const { call, mode } = this.loaded;
    const values = args.map(nativeValue);
    if (this.threaded && teamOwner !== this) {
      runtime.resetTeam(mode);
      teamOwner = this;
    }
    runtime.enterMode(mode);
    const start = performance.now();
    const ownTime = call(...values);
    const elapsed = performance.now() - start;
    runtime.leaveMode();
    return Number.isFinite(ownTime) && ownTime! > 0 ? ownTime! : elapsed;
  }

  shortcut(args: readonly LaunchArgument<HostBuffer>[]): (values: Readonly<Record<string, unknown>>) => number {
    const runtime = this.runtime();
    this.loaded ??= this.load(args, runtime);
    const { call, mode } = this.loaded;
    const [names, usual] = [args.map(({ name }) => name), args.map(nativeValue)];
    return (values) => {
      if (teamOwner !== "trusted") {
        runtime.resetTeam(mode);
        runtime.leaveMode();
        teamOwner = "trusted";
      }
      const given = usual.slice();
      for (const name in values) given[names.indexOf(name)] = values[name];
      const start = performance.now();
      call(...given);
      return performance.now() - start;
    };
  }

  release(): void {
    this.loaded?.library.unload();
    this.loaded = undefined;
  }

  private load(args: readonly LaunchArgument<HostBuffer>[], runtime: Runtime): Loaded {
    const koffi = ffi();
    const signature = signatureOf(timesItself(this.program) ? "float" : "void", args);
    return this.build.library.load((path) => {
      try {
        const library = koffi.load(path);
        const address: bigint = koffi.decode(library.symbol(this.build.symbol), "void *");
        return { library, call: koffi.decode(address, signature), mode: runtime.captureMode() };
      } catch (error) {
        throw new Failure("compile-error", messageOf(error).replace(`${path}: `, ""));
      } finally {
        runtime.leaveMode();
      }
    });
  }
}

/** koffi never frees a type, so each is made once. */
const signatures = new Map<string, TypeObject>();

function signatureOf(result: string, args: readonly LaunchArgument<HostBuffer>[]): TypeObject {
  const layouts = args.map((argument) => (argument.kind === "value" ? argument.packed.layout : null));
  const key = JSON.stringify([result, layouts]);
  if (!signatures.has(key)) {
    const types = layouts.map((layout) => (layout ? nativeType(layout) : "void *"));
    signatures.set(key, ffi().proto(result, types));
  }
  return signatures.get(key)!;
}

function nativeType(layout: Layout): TypeObject {
  const koffi = ffi();
  if ("members" in layout) {
    return koffi.struct(Object.fromEntries(layout.members.map(([name, member]) => [name, nativeType(member)])));
  }
  if (layout.type === "float16") throw new Failure("launch-error", "the c device cannot pass a float16 by value.");
  return layout.length === undefined ? koffi.type(layout.type) : koffi.array(layout.type, layout.length);
}

/** Unpacking a large struct takes longer than a small kernel does. */
const structs = new WeakMap<Packed, unknown>();

function nativeValue(argument: LaunchArgument<HostBuffer>): unknown {
  if (argument.kind === "local") return new Uint8Array(argument.bytes);
  if (argument.kind === "buffer") return argument.buffer.memory;
  const { packed } = argument;
  if ("type" in packed.layout) return unpack(packed);
  if (!structs.has(packed)) structs.set(packed, unpack(packed));
  return structs.get(packed);
}
