import { InputError, messageOf } from "../../errors/input-error.js";
import type { Grid } from "../../problem/launch.js";
import { type DeviceBuffer, Failure, type Kernel, type LaunchArgument, type Manner, type Program } from "../device.js";
import { COMPUTE_STAGE, type Session, USAGE } from "./session.js";
import { definedBy, type Shader, specialised } from "./wgsl.js";

export interface WebGpuBuffer extends DeviceBuffer {
  readonly handle: GPUBuffer;
}

type Arguments = readonly LaunchArgument<WebGpuBuffer>[];

export async function compile(session: Session, program: Program): Promise<Kernel<WebGpuBuffer>> {
  const { gpu } = session;
  const shader = specialised(program.source, { ...definedBy(program.options), ...program.macros });
  const entries = [...shader.bindings].map(([binding, type]) => ({
    binding,
    visibility: COMPUTE_STAGE,
    buffer: { type },
  }));
  // This scope is not the session's, since a compilation runs beside other work and its errors are its own.
  gpu.pushErrorScope("validation");
  const module = gpu.createShaderModule({ code: shader.code });
  // The automatic layout would leave out bindings that a variant happens not to use.
  const group = gpu.createBindGroupLayout({ entries });
  const layout = gpu.createPipelineLayout({ bindGroupLayouts: [group] });
  const scope = gpu.popErrorScope().catch(() => null);
  try {
    const compute = { module, entryPoint: program.entry, constants: shader.constants };
    return new WebGpuKernel(session, await gpu.createComputePipelineAsync({ layout, compute }), group, shader);
  } catch (error) {
    const lines = (await module.getCompilationInfo()).messages
      .filter(({ type }) => type === "error")
      .map(
        ({ lineNum, linePos, message }) =>
          `${program.path ?? "kernel source"}:${lineNum}:${linePos}: error: ${message}`,
      );
    throw new Failure("compile-error", lines.join("\n") || ((await scope)?.message ?? messageOf(error)).trim());
  }
}

/** A pipeline. Argument i is `@group(0) @binding(i)`, and scalars and structs get small buffers of their own. */
class WebGpuKernel implements Kernel<WebGpuBuffer> {
  private readonly values = new Map<number, GPUBuffer>();
  private clock: { readonly queries: GPUQuerySet; readonly ticks: GPUBuffer } | undefined;

  constructor(
    private readonly session: Session,
    private readonly pipeline: GPUComputePipeline,
    private readonly layout: GPUBindGroupLayout,
    private readonly shader: Shader,
  ) {}

  enqueue(args: Arguments, grid: Grid | undefined, _queue: number, onFault?: (fault: Failure) => void): void {
    this.session.requireSound();
    this.session.submit((encoder) => this.record(encoder.beginComputePass(), args, grid, 1), onFault);
  }

  async launch(args: Arguments, grid: Grid | undefined, { repeats = 1 }: Manner = {}): Promise<number> {
    const { session } = this;
    const { gpu } = session;
    if (!gpu.features.has("timestamp-query")) {
      await session.idle();
      const started = performance.now();
      const settle = session.submitApart((encoder) => this.record(encoder.beginComputePass(), args, grid, repeats));
      await settle();
      return performance.now() - started;
    }
    this.clock ??= {
      queries: gpu.createQuerySet({ type: "timestamp", count: 2 }),
      ticks: gpu.createBuffer({ size: 16, usage: USAGE.QUERY_RESOLVE | USAGE.COPY_SRC }),
    };
    const { queries, ticks } = this.clock;
    const settle = session.submitApart((encoder) => {
      const timestampWrites = { querySet: queries, beginningOfPassWriteIndex: 0, endOfPassWriteIndex: 1 };
      this.record(encoder.beginComputePass({ timestampWrites }), args, grid, repeats);
      encoder.resolveQuerySet(queries, 0, 2, ticks, 0);
    });
    const [begin, end] = new BigInt64Array((await session.download(ticks, 0, 16, settle)).buffer);
    // The specification lets a GPU reset its clock, which makes an interval negative.
    return Math.max(0, Number(end! - begin!) / 1e6);
  }

  release(): void {
    for (const each of [...this.values.values(), this.clock?.queries, this.clock?.ticks]) each?.destroy();
  }

  private record(pass: GPUComputePassEncoder, args: Arguments, grid: Grid | undefined, repeats: number): void {
    const { group, threads } = grid ?? {};
    if (!group || !threads) throw new Failure("launch-error", "a WGSL kernel needs a launch: { threads, group }.");
    const [x, y, z] = threads.map((count, axis) => count / group[axis]!);
    const entries = [...this.shader.bindings.keys()].map((binding) => ({
      binding,
      resource: this.resourceOf(args[binding], binding),
    }));
    pass.setPipeline(this.pipeline);
    pass.setBindGroup(0, this.session.gpu.createBindGroup({ layout: this.layout, entries }));
    for (let repeat = 0; repeat < repeats; repeat++) pass.dispatchWorkgroups(x!, y ?? 1, z ?? 1);
    pass.end();
  }

  private resourceOf(argument: Arguments[number] | undefined, binding: number): GPUBufferBinding {
    if (argument?.kind === "buffer") {
      const { handle } = argument.buffer;
      const flag = this.shader.bindings.get(binding) === "uniform" ? "UNIFORM" : "STORAGE";
      if (handle.usage & USAGE[flag]) return { buffer: handle, size: argument.bytes };
      // WebGPU would tell only after the call had resolved, and the configuration would get the blame.
      throw new InputError(`${argument.name}: the GPUBuffer needs ${flag} in its usage.`);
    }
    if (argument?.kind !== "value") {
      const lack = argument ? "local memory, which WGSL declares as var<workgroup>" : "missing";
      throw new Failure("launch-error", `the shader has @binding(${binding}), but argument ${binding + 1} is ${lack}.`);
    }
    const { gpu } = this.session;
    const bytes = new Uint8Array(16 * Math.ceil(argument.packed.bytes.length / 16));
    bytes.set(argument.packed.bytes);
    const usage = USAGE.UNIFORM | USAGE.STORAGE | USAGE.COPY_DST;
    const buffer = this.values.get(binding) ?? gpu.createBuffer({ size: bytes.length, usage });
    this.values.set(binding, buffer);
    gpu.queue.writeBuffer(buffer, 0, bytes);
    return { buffer };
  }
}
