import { type Device, type DeviceBuffer, Failure, type LaunchArgument } from "../devices/device.js";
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

/** A buffer that the kernel writes, and a spare for it. */
type Pair = LaunchArgument & { readonly kind: "buffer"; readonly spare: DeviceBuffer };

/**
 * Holds a round of a duel in one of the application's calls. The first to go writes to spare copies, and the second
 * to the application's own buffers, which are left with right results whatever happens.
 */
export class Referee {
  private readonly spares = new Map<string, DeviceBuffer>();

  constructor(
    private readonly device: Device,
    private readonly problem: Problem,
  ) {}

  /** Gives the champion's time, and what the challenger did wrong. Only the champion's own failure is thrown. */
  async round(duel: Duel, champion: Variant, given: Given): Promise<{ championMs: number; fault: unknown }> {
    const pairs = this.pairsOf(given);
    const onSpares = given.map((argument) => {
      const pair = pairs.find(({ name }) => name === argument?.name);
      return pair ? { ...pair, buffer: pair.spare } : argument;
    });
    const run = async (variant: Variant, args: Given): Promise<number> =>
      execute(this.device, variant, merged(variant.job, args));
    let fault: unknown;
    const faulting = (error: unknown): number => {
      fault = error;
      return 0;
    };

    await this.copy(pairs, "spare", "buffer");
    const early = duel.challengerGoesFirst;
    const earlyMs = early ? await run(duel.challenger, onSpares).catch(faulting) : undefined;
    const championMs = await run(champion, early ? given : onSpares);
    const challengerMs = earlyMs ?? (await run(duel.challenger, given).catch(faulting));
    if (!fault) await this.requireAgreement(pairs, early).catch(faulting);
    if (!fault) duel.take(challengerMs, championMs);
    else if (!early) await this.copy(pairs, "buffer", "spare");
    return { championMs, fault };
  }

  release(): void {
    for (const spare of this.spares.values()) spare.release();
    this.spares.clear();
  }

  private pairsOf(given: Given): Pair[] {
    const buffers = buffersOf(this.problem);
    return given.flatMap((argument) => {
      if (argument?.kind !== "buffer" || !isWritten(buffers.get(argument.name)!.access)) return [];
      if (!this.spares.has(argument.name)) this.spares.set(argument.name, this.device.allocate(argument.bytes));
      return { ...argument, spare: this.spares.get(argument.name)! };
    });
  }

  private async copy(pairs: readonly Pair[], to: "spare" | "buffer", from: "spare" | "buffer"): Promise<void> {
    for (const pair of pairs) this.device.copy(pair[to], pair[from], { to: 0, from: 0, bytes: pair.bytes }, 0);
    await this.device.finish();
  }

  private async requireAgreement(pairs: readonly Pair[], challengerWentFirst: boolean): Promise<void> {
    for (const { name, type, bytes, buffer, spare } of pairs) {
      const [actual, expected] = challengerWentFirst ? [spare, buffer] : [buffer, spare];
      const [got, wanted] = [await actual.read(0, bytes), await expected.read(0, bytes)];
      if (equalBytes(got, wanted)) continue;
      const comparison = comparisonOf(name, checkOf(checksOf(this.problem), name), viewOf(type, wanted));
      const wrong = mismatch(name, viewOf(type, got), viewOf(type, wanted), comparison);
      if (wrong) throw new Failure("wrong-result", wrong);
    }
  }
}
