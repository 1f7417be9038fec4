import type { Device, DeviceBuffer } from "../devices/device.js";
import { InputError } from "../errors/input-error.js";
import { bytesOf, type ElementType, elementTypeOf, sizeOf, type TypedArray, viewOf } from "../problem/elements.js";
import type { Agenda } from "./agenda.js";

/** A buffer that stays on the device between calls. Any of the tuner's kernels takes it in place of an array. */
export interface Resident<T extends TypedArray = TypedArray> {
  readonly type: ElementType;
  readonly length: number;
  /** `offset` is in elements. */
  write(data: T, offset?: number): Promise<void>;
  /** A copy of its contents, after all earlier calls. */
  read(): Promise<T>;
  release(): Promise<void>;
}

export class ResidentBuffer<T extends TypedArray = TypedArray> implements Resident<T> {
  readonly type: ElementType;
  readonly length: number;
  /** Until it is released. */
  memory: DeviceBuffer | undefined;

  constructor(
    readonly device: Device,
    private readonly agenda: Agenda,
    data: T,
    private readonly forget: (self: ResidentBuffer) => void,
  ) {
    this.type = elementTypeOf(data)!;
    this.length = data.length;
    this.requireWhole(data.byteLength);
    this.memory = device.allocate(data.byteLength);
    this.memory.write(0, bytesOf(data));
  }

  write(data: T, offset: number = 0): Promise<void> {
    return this.agenda.inTurn(() => {
      if (elementTypeOf(data) !== this.type) throw new InputError(`the buffer takes a typed array of ${this.type}.`);
      if (!(Number.isInteger(offset) && offset >= 0 && offset + data.length <= this.length)) {
        throw new InputError(`${data.length} elements from ${offset} do not fit in a buffer of ${this.length}.`);
      }
      for (const bytes of [offset * sizeOf(this.type), data.byteLength]) this.requireWhole(bytes);
      this.held().write(offset * sizeOf(this.type), bytesOf(data));
    });
  }

  read(): Promise<T> {
    return this.agenda.inTurn(async () => {
      const bytes = await this.held().read(0, this.length * sizeOf(this.type));
      return viewOf(this.type, bytes.slice()) as T;
    });
  }

  async release(): Promise<void> {
    if (!this.agenda.closed) await this.agenda.inTurn(() => this.free());
  }

  free(): void {
    this.memory?.release();
    this.memory = undefined;
    this.forget(this);
  }

  held(): DeviceBuffer {
    if (!this.memory) throw new InputError("the buffer has been released.");
    return this.memory;
  }

  private requireWhole(bytes: number): void {
    const { name, limits: { bufferUnit = 1 } = {} } = this.device.info;
    if (bytes % bufferUnit !== 0) throw new InputError(`${name} moves multiples of ${bufferUnit} bytes, not ${bytes}.`);
  }
}
