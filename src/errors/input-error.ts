/** Something that the user can mend: a bad file, option or problem. The command line exits with status 2 on it. */
export class InputError extends Error {
  override readonly name: string = "InputError";
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Runs `action`, and puts `place` in front of any input error from it. */
export function within<T>(place: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${place}: ${error.message}`, { cause: error }) : error;
  }
}

/** Cuts text to a length that suits a message. */
export function abridged(text: string, length: number = 120): string {
  return text.length <= length ? text : `${text.slice(0, length - 3)}...`;
}
