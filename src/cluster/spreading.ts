/** Work in pieces, whose results add up. What travels is JSON, with typed arrays anywhere in it. */
export interface SpreadOptions<Piece = unknown, Result = unknown> {
  /** The URL of the Redis server that the workers use. */
  readonly redis: string;
  /** Only workers with one of these take part. Default "js", which every worker has unless its `--device` leaves it out. */
  readonly devices?: string | readonly string[] | undefined;
  /** A JavaScript module whose default export is a `Share`. It travels with what it imports by relative paths. */
  readonly module: URL;
  /** For every share. */
  readonly setting?: unknown;
  /** It is called again to find a lost worker's pieces, and must give the same ones in the same order. */
  pieces(): Iterable<Piece>;
  /** What to send for a piece, when a worker is ready for it. Default: the piece. */
  load?(piece: Piece): unknown;
  /** Gets one result at a time. Each piece is in exactly one of them. */
  merge(result: Result, worker: string): unknown;
  readonly signal?: AbortSignal | undefined;
  /** Gets news of Redis and of workers. */
  readonly onNote?: ((note: string) => void) | undefined;
}

export interface ShareContext<Setting = unknown> {
  readonly setting: Setting;
  /** The ids of this worker's devices, of those asked for. */
  readonly devices: readonly string[];
  /** How many workers there were when the share began. */
  readonly workers: number;
  /** The folder of this worker's store and build cache. */
  readonly home: string;
}

/** Runs in a worker's own process, and must go through all its pieces. An `InputError` from it ends the whole job. */
export type Share<Piece = unknown, Result = unknown, Setting = unknown> = (
  pieces: AsyncIterable<Piece>,
  context: ShareContext<Setting>,
) => Promise<Result>;
