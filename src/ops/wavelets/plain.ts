import { ARRAY_TYPES, sizeOf } from "../../problem/elements.js";
import { CHUNK, Mover } from "./plain-mover.js";
import { type Scalars, type Stage, stagesOf } from "./plain-steps.js";
import { cornersOf, type Transform } from "./transform.js";

/** The TypeScript version, which goes as wavelet.c does. */
export function transformPlainly(transform: Transform, bytes: Uint8Array): void {
  const { scalar, channels, inverse } = transform;
  // A typed array cannot start within an element.
  const aligned = bytes.byteOffset % sizeOf(scalar) === 0 ? bytes : new Uint8Array(bytes);
  const Type = ARRAY_TYPES[scalar] as Float32ArrayConstructor;
  const data: Scalars = new Type(aligned.buffer as ArrayBuffer, aligned.byteOffset, bytes.length / sizeOf(scalar));
  const [stages, pitch] = [stagesOf(transform, data), transform.columns * channels];
  const mover = new Mover(data, new Type(2 * CHUNK), channels, inverse);
  const inOrder = (...actions: (() => void)[]): void => {
    for (const action of inverse ? actions.reverse() : actions) action();
  };
  for (const { rows, columns } of cornersOf(transform)) {
    const eachStrip = (action: (left: number, width: number) => void) => (): void => {
      for (let left = 0; rows > 1 && left < columns * channels; left += CHUNK)
        action(left, Math.min(CHUNK, columns * channels - left));
    };
    const eachRow = (action: (start: number) => void) => (): void => {
      for (let row = 0; columns > 1 && row < rows; row++) action(row * pitch);
    };
    inOrder(
      eachStrip((left, width) => liftStrip(stages, left, rows, pitch, width)),
      eachStrip((left, width) => mover.followCycles(left, rows, pitch, width)),
      eachRow((start) => liftRow(stages, start, columns, channels)),
      eachRow((start) => mover.splitRow(start, columns * channels)),
    );
  }
  if (aligned !== bytes) bytes.set(aligned);
}

/** Each stage follows the one before it by a row. */
function liftStrip(stages: readonly Stage[], left: number, rows: number, pitch: number, width: number): void {
  for (let lead = 0; lead < rows + stages.length; lead++) {
    for (let stage = Math.max(0, lead - rows + 1); stage < stages.length && stage <= lead; stage++) {
      const row = lead - stage;
      stages[stage]![row % 2]?.(
        left + row * pitch,
        width,
        1,
        row > 0 ? -pitch : pitch,
        row < rows - 1 ? pitch : -pitch,
      );
    }
  }
}

function liftRow(stages: readonly Stage[], start: number, length: number, channels: number): void {
  const last = length - 1;
  for (const stage of stages) {
    stage[0]?.(start, channels, 1, channels, channels);
    for (let channel = start + channels; channel < start + 2 * channels; channel++) {
      stage[1]?.(channel, Math.floor(last / 2), 2 * channels, -channels, channels);
      stage[0]?.(channel + channels, Math.floor((last - 1) / 2), 2 * channels, -channels, channels);
    }
    stage[last % 2]?.(start + last * channels, channels, 1, -channels, -channels);
  }
}
