import { Failure } from "../device.js";

/** From the WebGPU specification. Dawn does not make `GPUBufferUsage` and its kin global. */
export const USAGE = { MAP_READ: 1, COPY_SRC: 4, COPY_DST: 8, UNIFORM: 64, STORAGE: 128, QUERY_RESOLVE: 512 } as const;
export const COMPUTE_STAGE: number = 4;
const MAP_READ = 1;

const SCOPES: readonly GPUErrorFilter[] = ["validation", "out-of-memory", "internal"];

type Recorder = (encoder: GPUCommandEncoder) => void;

/** A `GPUDevice` whose errors, which WebGPU reports late and on the side, become `Failure`s. */
export class Session {
  private fault: Failure | undefined;
  private loss: Failure | undefined;
  private scopes: Promise<unknown> = Promise.resolve();

  constructor(readonly gpu: GPUDevice) {
    void gpu.lost.then(({ message, reason }) => {
      this.loss = lossOf(message || reason);
    });
  }

  /** Runs calls whose errors the application's own handlers must not see. The next `settle` throws them. */
  scoped<T>(action: () => T, onFault?: (fault: Failure) => void): T {
    const { gpu } = this;
    for (const scope of SCOPES) gpu.pushErrorScope(scope);
    try {
      return action();
    } finally {
      const errors = SCOPES.map(() => gpu.popErrorScope().catch(() => null));
      this.scopes = Promise.all([this.scopes, ...errors]).then(([, ...found]) => {
        const error = found.find((each) => each);
        const fault = error && new Failure("launch-error", error.message.trim());
        if (fault && onFault) onFault(fault);
        else if (fault) this.fault ??= fault;
      });
    }
  }

  submit(record: Recorder, onFault?: (fault: Failure) => void): void {
    this.scoped(() => {
      const encoder = this.gpu.createCommandEncoder();
      record(encoder);
      this.gpu.queue.submit([encoder.finish()]);
    }, onFault);
  }

  /**
   * Submits work whose errors are its own, and gives a `settle` that throws those and no others. Candidates run beside
   * the application's calls, and a call that took a candidate's error for its own would be run a second time.
   */
  submitApart(record: Recorder): () => Promise<void> {
    let own: Failure | undefined;
    this.submit(record, (fault) => {
      own = fault;
    });
    return async () => {
      await this.idle();
      if (this.loss ?? own) throw this.loss ?? own;
    };
  }

  /** Throws what is already known to have gone wrong. */
  requireSound(): void {
    const error = this.loss ?? this.fault;
    this.fault = undefined;
    if (error) throw error;
  }

  /** Waits for all that has been submitted. */
  idle(): Promise<unknown> {
    return Promise.all([this.gpu.queue.onSubmittedWorkDone().catch(() => {}), this.scopes]);
  }

  /** Waits, and throws what went wrong. */
  async settle(): Promise<void> {
    await this.idle();
    this.requireSound();
  }

  async download(source: GPUBuffer, offset: number, size: number, settle = () => this.settle()): Promise<Uint8Array> {
    const staging = this.scoped(() => this.gpu.createBuffer({ size, usage: USAGE.MAP_READ | USAGE.COPY_DST }));
    try {
      this.submit((encoder) => encoder.copyBufferToBuffer(source, offset, staging, 0, size));
      const mapped = await this.scoped(() => staging.mapAsync(MAP_READ)).then(
        () => true,
        () => false,
      );
      await settle();
      if (!mapped) throw lossOf("a buffer could not be read.");
      return new Uint8Array(staging.getMappedRange()).slice();
    } finally {
      staging.destroy();
    }
  }
}

function lossOf(cause: string): Failure {
  return Object.assign(new Failure("crash", `the device was lost: ${cause}`, true), { lost: true });
}
