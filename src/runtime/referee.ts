import { type Device, type DeviceBuffer, Failure } from "../devices/device.js";
import { execute } from "../devices/job.js";
import { isWritten } from "../problem/arguments.js";
import { checkOf } from "../problem/check.js";
import { comparisonOf, equalBytes, mismatch } from "../problem/comparison.js";
import { viewOf } from "../problem/elements.js";
import { buffersOf, type Problem } from "../problem/problem.js";
import { type Given, merged } from "./binder.js";
import type { Duel } from "./duel.js";
import { checksOf } from "./examiner.js";
import type { Variant } from "./workshop.js";

/** Two spare copies of a buffer that the kernel writes. */
interface Spare {
  readonly name: string;
  readonly bytes: number;
  readonly before: DeviceBuffer;
  readonly after: DeviceBuffer;
}

/** Holds a round of a duel on the application's own buffers, and leaves right results in them whatever happens. */
export class Referee {
  private spares: readonly Spare[] | undefined;

  constructor(
    private readonly device: Device,
    private readonly problem: Problem,
  ) {}

  /** Gives the champion's time, and what the challenger did wrong. Only the champion's own failure is thrown. */
  async round(duel: Duel, champion: Variant, given: Given): Promise<{ championMs: number; fault: unknown }> {
    const run = async (variant: Variant): Promise<number> =>
      execute(this.device, variant, merged(variant.job.args, given));
    const { challengerGoesFirst: early } = duel;
    let [challengerMs, fault]: [number, unknown] = [0, undefined];
    const challenge = async (): Promise<void> => {
      challengerMs = await run(duel.challenger).catch((error: unknown) => {
        fault = error;
        return 0;
      });
    };
    await this.move(given, "before", "save");
    let championMs = early ? 0 : await run(champion);
    if (early) await challenge();
    await this.move(given, "after", "save");
    await this.move(given, "before", "restore");
    if (early) championMs = await run(champion);
    else await challenge();

    fault ??= await this.difference(given, early).catch((error: unknown) => error);
    if (!fault) duel.take(challengerMs, championMs);
    else if (!early) await this.move(given, "after", "restore");
    return { championMs, fault };
  }

  release(): void {
    for (const { before, after } of this.spares ?? []) for (const buffer of [before, after]) buffer.release();
    this.spares = undefined;
  }

  private async move(given: Given, copy: "before" | "after", way: "save" | "restore"): Promise<void> {
    const { device } = this;
    this.spares ??= [...buffersOf(this.problem)]
      .filter(([, { access }]) => isWritten(access))
      .map(([name, { data }]) => {
        const bytes = data.byteLength;
        return { name, bytes, before: device.allocate(bytes), after: device.allocate(bytes) };
      });
    for (const spare of this.spares) {
      const [own, span] = [bufferNamed(given, spare.name), { to: 0, from: 0, bytes: spare.bytes }];
      if (way === "save") device.copy(spare[copy], own, span, 0);
      else device.copy(own, spare[copy], span, 0);
    }
    await device.finish();
  }

  private async difference(given: Given, challengerWentFirst: boolean): Promise<Failure | undefined> {
    for (const { name, bytes, after } of this.spares!) {
      const pair = [await bufferNamed(given, name).read(0, bytes), await after.read(0, bytes)];
      if (equalBytes(pair[0]!, pair[1]!)) continue;
      const { type } = buffersOf(this.problem).get(name)!;
      const [actual, expected] = (challengerWentFirst ? pair.reverse() : pair).map((each) => viewOf(type, each));
      const wrong = mismatch(
        name,
        actual!,
        expected!,
        comparisonOf(name, checkOf(checksOf(this.problem), name), expected!),
      );
      if (wrong) return new Failure("wrong-result", wrong);
    }
    return undefined;
  }
}

function bufferNamed(given: Given, name: string): DeviceBuffer {
  return (given.find((each) => each?.name === name) as { buffer: DeviceBuffer }).buffer;
}
