import { randomUUID } from "node:crypto";
import type { Connection } from "./connection.js";
import type { Depot } from "./depot.js";
import { Line, type Methods, type Utterance } from "./line.js";

interface Message extends Utterance {
  readonly line: string;
  readonly from: string;
  /** In a line's first message: what it is about. */
  readonly topic?: string | undefined;
}

interface Plug {
  readonly line: Line;
  readonly ping: () => void;
  silentBeats: number;
}

/** A machine that loses its power closes no socket. One that is only busy, in a user's function, has this long. */
const MAX_SILENT_BEATS = 600;

/** A process's lines, over publish and subscribe. A message may be lost only with a connection, so that breaks them all. */
export class Switchboard {
  private readonly plugs = new Map<string, Plug>();

  /** `address` is the channel whose messages are given to `hear`. */
  constructor(
    private readonly connection: Connection,
    readonly address: string,
  ) {
    connection.on("lost", () => this.hangUp());
  }

  dial<Theirs extends Methods<Theirs>>(to: string, topic: string, depot: Depot): Line<Theirs> {
    return this.plug(randomUUID(), to, depot, topic) as Line<Theirs>;
  }

  /** `accept` is asked about a new line, and gives what is to serve it. */
  hear(text: string, accept?: (topic: string) => { depot: Depot; serve(line: Line): void } | undefined): void {
    const { line: id, from, topic, ...utterance } = JSON.parse(text) as Message;
    const accepted = topic === undefined || this.plugs.has(id) ? undefined : accept?.(topic);
    accepted?.serve(this.plug(id, from, accepted.depot));
    const plug = this.plugs.get(id);
    if (plug) plug.silentBeats = 0;
    if (plug) plug.line.hear(utterance);
    else if (!utterance.bye) void this.publish(from, { line: id, from: this.address, bye: true });
  }

  /** Call it each second. */
  beat(): void {
    for (const plug of this.plugs.values()) {
      if (++plug.silentBeats > MAX_SILENT_BEATS) plug.line.hangUp();
      else plug.ping();
    }
  }

  hangUp(): void {
    for (const { line } of this.plugs.values()) line.hangUp();
  }

  private plug(id: string, to: string, depot: Depot, topic?: string): Line {
    let opening = topic;
    const say = (utterance: Utterance): void => {
      const message = { ...utterance, line: id, from: this.address, topic: utterance.bye ? undefined : opening };
      opening = undefined;
      void this.publish(to, message).then((isHeard) => isHeard || line.hangUp());
    };
    const line: Line = new Line(say, depot);
    this.plugs.set(id, { line, ping: () => say({}), silentBeats: 0 });
    line.broken.addEventListener("abort", () => this.plugs.delete(id));
    return line;
  }

  private async publish(to: string, message: Message): Promise<boolean> {
    const { redis, isUp } = this.connection;
    return isUp && (await redis.publish(to, JSON.stringify(message)).catch(() => 0)) > 0;
  }
}
