import { Failure } from "../../devices/device.js";
import { messageOf } from "../../errors/input-error.js";
import { Interrupted } from "../../workers/channel.js";
import { Lost } from "./connection.js";
import type { Depot } from "./depot.js";
import { type Packed, pack, unpack } from "./packing.js";

/** What the other end of a line threw, if it was no candidate's fault. */
export class Relayed extends Error {}

/** One with none of these says only that the line is still there. */
export interface Utterance {
  readonly call?: { readonly id: number; readonly method: string; readonly body: Packed };
  readonly reply?: { readonly id: number } & (
    | { readonly body: Packed }
    | { readonly failure: Pick<Failure, "status" | "message" | "taints"> }
    | { readonly error: string }
  );
  readonly bye?: true;
}

/** Functions of one argument each, whose argument and result can be packed. */
export type Methods<M> = { readonly [Name in keyof M]: (argument: never) => unknown };

/** Calls in both directions, between a worker and a coordinator, for one attempt at one task. Once broken, it stays so. */
export class Line<Theirs extends Methods<Theirs> = never> {
  /** What the other end may call. */
  methods: object = {};
  private readonly breaking = new AbortController();
  private readonly awaited = new Map<number, (reply: Utterance["reply"]) => void>();
  private calls: number = 0;

  constructor(
    private readonly say: (utterance: Utterance) => void,
    private readonly depot: Depot,
  ) {}

  get broken(): AbortSignal {
    return this.breaking.signal;
  }

  async call<Name extends keyof Theirs & string>(
    method: Name,
    argument: Parameters<Theirs[Name]>[0],
  ): Promise<Awaited<ReturnType<Theirs[Name]>>> {
    const call = { id: ++this.calls, method, body: await pack(argument, this.depot) };
    if (this.broken.aborted) throw new Lost();
    const reply = await new Promise<Utterance["reply"]>((resolve) => {
      this.awaited.set(call.id, resolve);
      this.say({ call });
    });
    this.awaited.delete(call.id);
    if (!reply) throw new Lost();
    if ("body" in reply) return unpack<Awaited<ReturnType<Theirs[Name]>>>(reply.body, this.depot);
    if ("error" in reply) throw new Relayed(reply.error);
    throw new Failure(reply.failure.status, reply.failure.message, reply.failure.taints);
  }

  hear({ call, reply, bye }: Utterance): void {
    if (bye) this.hangUp();
    if (reply) this.awaited.get(reply.id)?.(reply);
    if (call) void this.answer(call);
  }

  hangUp(): void {
    if (this.broken.aborted) return;
    this.say({ bye: true });
    this.breaking.abort();
    for (const resolve of this.awaited.values()) resolve(undefined);
  }

  private async answer({ id, method, body }: NonNullable<Utterance["call"]>): Promise<void> {
    try {
      const argument = await unpack(body, this.depot);
      // Whoever offered the method may have gone on to other work meanwhile.
      if (this.broken.aborted) return;
      const value: unknown = await (this.methods as Record<string, (argument: unknown) => unknown>)[method]!(argument);
      if (!this.broken.aborted) this.say({ reply: { id, body: await pack(value, this.depot) } });
    } catch (error) {
      if (error instanceof Interrupted) this.hangUp();
      else if (!(error instanceof Failure)) this.say({ reply: { id, error: messageOf(error) } });
      else this.say({ reply: { id, failure: { status: error.status, message: error.message, taints: error.taints } } });
    }
  }
}
