/** The application's own data. It holds small integers, so that a product is exact in any order of summing. */
export class Matrices {
  readonly buffers: { readonly a: GPUBuffer; readonly b: GPUBuffer; readonly c: GPUBuffer };
  private readonly a: Float32Array<ArrayBuffer>;
  private readonly b: Float32Array<ArrayBuffer>;

  constructor(
    private readonly device: GPUDevice,
    private readonly n: number,
  ) {
    const integers = () => Float32Array.from({ length: n * n }, () => Math.floor(9 * Math.random()) - 4);
    // The tuner checks candidates on copies, so it needs both COPY flags.
    const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST;
    const buffer = () => device.createBuffer({ size: 4 * n * n, usage });
    this.a = integers();
    this.b = integers();
    this.buffers = { a: buffer(), b: buffer(), c: buffer() };
    device.queue.writeBuffer(this.buffers.a, 0, this.a);
    device.queue.writeBuffer(this.buffers.b, 0, this.b);
  }

  /** Freivalds' check: C x = A (B x) for a random x, which takes the CPU n² steps instead of n³. */
  async holdProduct(): Promise<boolean> {
    const { n } = this;
    const times = (matrix: Float32Array, vector: number[]) =>
      vector.map((_, row) => vector.reduce((sum, value, column) => sum + matrix[row * n + column]! * value, 0));
    const x = Array.from({ length: n }, () => 1 + Math.floor(1e6 * Math.random()));
    const expected = times(this.a, times(this.b, x));
    return times(await this.read(this.buffers.c), x).every((value, row) => value === expected[row]);
  }

  destroy(): void {
    for (const buffer of Object.values(this.buffers)) buffer.destroy();
  }

  private async read(buffer: GPUBuffer): Promise<Float32Array> {
    const { device } = this;
    const { size } = buffer;
    const staging = device.createBuffer({ size, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
    const encoder = device.createCommandEncoder();
    encoder.copyBufferToBuffer(buffer, 0, staging, 0, size);
    device.queue.submit([encoder.finish()]);
    await staging.mapAsync(GPUMapMode.READ);
    const contents = new Float32Array(staging.getMappedRange()).slice();
    staging.destroy();
    return contents;
  }
}
