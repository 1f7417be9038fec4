/** A fault of the machine, such as a full disk. It is no candidate's result, so it stops the work and is never stored. */
export class Mishap extends Error {
  override readonly name: string = "Mishap";

  constructor(
    readonly reason: string,
    readonly remedy: string,
  ) {
    super(`${reason}. ${remedy}`);
  }
}
