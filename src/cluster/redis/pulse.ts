export const BEAT_MS: number = 1000;

/** Does something each second, and at once when nudged, but never twice at the same time. */
export class Pulse {
  private readonly timer: NodeJS.Timeout = setInterval(() => void this.beat(), BEAT_MS);
  private running: Promise<void> = Promise.resolve();
  private queued: Promise<void> | undefined;
  private isStopped: boolean = false;

  constructor(
    private readonly action: () => Promise<void>,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** Settles when an action that began after this call has ended. */
  beat(): Promise<void> {
    this.queued ??= this.running.then(() => {
      this.queued = undefined;
      this.running = this.isStopped ? Promise.resolve() : this.action().catch(this.onError);
      return this.running;
    });
    return this.queued;
  }

  /** Settles when the action in hand has ended. */
  stop(): Promise<void> {
    this.isStopped = true;
    clearInterval(this.timer);
    return this.running;
  }
}
