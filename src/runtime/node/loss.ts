import { Failure } from "../../devices/device.js";
import { InputError, messageOf } from "../../errors/input-error.js";

/** Throws an error on. One that is neither the candidate's nor the problem's is marked, so that it is never stored. */
export function asLoss(error: unknown): never {
  if (error instanceof Failure || error instanceof InputError) throw error;
  throw Object.assign(new Failure("compile-error", messageOf(error)), { lost: true });
}
