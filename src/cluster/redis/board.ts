import type { Redis } from "ioredis";

/** A board's entry, and how long ago it was last posted. */
export interface Pinned<T> {
  readonly id: string;
  readonly ageSeconds: number;
  readonly value: T;
}

/** Ages go by the server's clock, since machines' clocks differ. */
const POST = `
redis.call("HSET", KEYS[1], ARGV[1], redis.call("TIME")[1] .. " " .. ARGV[2])
if ARGV[3] ~= "" then redis.call("EXPIRE", KEYS[1], ARGV[3]) end`;

/** Entries that their owners post again and again, so that an old one shows a death. */
export class Board<T> {
  /** With `keptSeconds`, the whole board goes when nobody has posted for that long. */
  constructor(
    private readonly redis: Redis,
    private readonly key: string,
    private readonly keptSeconds?: number,
  ) {}

  async post(id: string, value: T): Promise<void> {
    await this.redis.eval(POST, 1, this.key, id, JSON.stringify(value), this.keptSeconds ?? "");
  }

  async has(id: string): Promise<boolean> {
    return (await this.redis.hexists(this.key, id)) === 1;
  }

  async remove(id: string): Promise<void> {
    await this.redis.hdel(this.key, id);
  }

  async read(): Promise<Pinned<T>[]> {
    const [[now], entries] = await Promise.all([this.redis.time(), this.redis.hgetall(this.key)]);
    return Object.entries(entries).map(([id, text]) => {
      const gap = text.indexOf(" ");
      return { id, ageSeconds: Number(now) - Number(text.slice(0, gap)), value: JSON.parse(text.slice(gap)) as T };
    });
  }
}
