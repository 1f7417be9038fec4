/** How many times in a row a process must be killed at the same work before that is taken as more than bad luck. */
export const MAX_KILLS: number = 4;

/** Whether a signal is one that an operator or a system short of memory sends, and no fault of the program raises. */
export function isFromOutside(signal: string | null): boolean {
  return signal === "SIGKILL" || signal === "SIGTERM" || signal === "SIGINT" || signal === "SIGHUP";
}

/** In the message of a compile error that says more of the machine than of the source, and so is not reused. */
export const COMPILER_KILLED: string = `the compiler was stopped from outside ${MAX_KILLS} times in a row, perhaps for want of memory`;
