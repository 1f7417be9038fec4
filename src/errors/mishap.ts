/** A fault of the machine, such as a full disk. It is no candidate's result, so it stops the work and is never stored. */
export class Mishap extends Error {
  override readonly name: string = "Mishap";
  /** As on a device's `Failure`: what was being tried is not to blame. */
  readonly lost: boolean = true;

  constructor(
    readonly reason: string,
    readonly remedy: string,
  ) {
    super(`${reason}. ${remedy}`);
  }
}
