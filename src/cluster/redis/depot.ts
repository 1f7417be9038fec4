import { createHash, randomUUID } from "node:crypto";
import { digestOfBytes } from "../../files/digest.js";
import type { Shipment } from "../../workers/protocol.js";
import { type Connection, Lost } from "./connection.js";

/** Bytes that one reader takes away. */
export interface Parcel extends Shipment {
  readonly id: string;
}

/** Small enough that heartbeats get through between two, on a slow network too. */
const CHUNK_BYTES = 2 ** 22;
/** A parcel's reader may be lost. Lasting bytes go with their session. */
const PARCEL_SECONDS = 3600;
/** Sending again so often, each time so soon after the last, shows that Redis evicts what it is given. */
const [MAX_RESTOCKS, SOON_MS] = [20, 5000];

/** One session's bytes in Redis. Lasting ones go by their digest, and travel once to Redis and once to each worker. */
export class Depot {
  private readonly stock = new Map<string, { bytes: Uint8Array; sent: Promise<unknown> }>();
  private readonly fetched = new Map<string, Promise<Uint8Array>>();
  private restocking: Promise<void> | undefined;
  private restocks = { at: 0, count: 0 };

  constructor(
    private readonly connection: Connection,
    private readonly prefix: string,
  ) {}

  /** The bytes must not change afterwards. */
  async keep(bytes: Uint8Array, digest: string = digestOfBytes(bytes)): Promise<Shipment> {
    if (!this.stock.has(digest)) this.stock.set(digest, { bytes, sent: this.supply(digest, bytes) });
    await this.stock.get(digest)!.sent;
    return { digest, length: bytes.length };
  }

  /** Sends again what Redis has lost. */
  restock(): Promise<void> {
    this.restocking ??= this.resupply().finally(() => {
      this.restocking = undefined;
    });
    return this.restocking;
  }

  fetch(shipment: Shipment): Promise<Uint8Array> {
    const { digest } = shipment;
    if (!this.fetched.has(digest)) {
      this.fetched.set(digest, this.read(`blob:${digest}`, shipment));
      this.fetched.get(digest)!.catch(() => this.fetched.delete(digest));
    }
    return this.fetched.get(digest)!;
  }

  async send(bytes: Uint8Array): Promise<Parcel> {
    const id = randomUUID();
    return { id, length: bytes.length, digest: await this.write(`parcel:${id}`, bytes, PARCEL_SECONDS) };
  }

  async collect(parcel: Parcel): Promise<Uint8Array> {
    const bytes = await this.read(`parcel:${parcel.id}`, parcel);
    await this.connection.redis.unlink(`${this.prefix}:parcel:${parcel.id}`);
    return bytes;
  }

  private async resupply(): Promise<void> {
    const isSoon = performance.now() - this.restocks.at < SOON_MS;
    const checks = [...this.stock].map(([digest, entry]) => {
      entry.sent = entry.sent.then(() => this.supply(digest, entry.bytes));
      return entry.sent;
    });
    if (!(await Promise.all(checks)).includes(true)) return;
    this.restocks = { at: performance.now(), count: isSoon ? this.restocks.count + 1 : 1 };
    if (this.restocks.count > MAX_RESTOCKS)
      throw new Error("Redis keeps losing the kernel's data. Give it more memory, and maxmemory-policy noeviction.");
  }

  /** Gives whether it had to be sent. */
  private async supply(digest: string, bytes: Uint8Array): Promise<boolean> {
    const chunks = await this.connection.redis.hlen(`${this.prefix}:blob:${digest}`);
    if (chunks === Math.ceil(bytes.length / CHUNK_BYTES)) return false;
    await this.write(`blob:${digest}`, bytes);
    return true;
  }

  /** Gives the digest. */
  private async write(name: string, bytes: Uint8Array, seconds?: number): Promise<string> {
    const [{ redis }, key, hash] = [this.connection, `${this.prefix}:${name}`, createHash("sha256")];
    for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
      const chunk = Buffer.from(bytes.buffer, bytes.byteOffset + start, Math.min(CHUNK_BYTES, bytes.length - start));
      const sent = Promise.all([redis.hset(key, start, chunk), seconds && redis.expire(key, seconds)]);
      hash.update(chunk);
      await sent.catch((error: Error) => {
        const isFull = error.message.startsWith("OOM");
        throw new Error(
          `Redis refused ${bytes.length} bytes: ${isFull ? "its maxmemory is too small." : error.message}`,
        );
      });
    }
    return hash.digest("hex");
  }

  private async read(name: string, { digest, length }: Shipment): Promise<Uint8Array> {
    const [{ redis }, key, hash] = [this.connection, `${this.prefix}:${name}`, createHash("sha256")];
    const bytes = new Uint8Array(length);
    for (let start = 0; start < length; start += CHUNK_BYTES) {
      const chunk = await redis.hgetBuffer(key, String(start));
      if (!chunk) throw new Lost();
      bytes.set(chunk.subarray(0, length - start), start);
      hash.update(chunk);
    }
    if (hash.digest("hex").startsWith(digest)) return bytes;
    // Damaged, it must go, for its sender to miss it.
    await redis.unlink(key);
    throw new Lost();
  }
}
