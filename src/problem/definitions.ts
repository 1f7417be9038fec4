/** Macros as a compiler's options. */
export function definitionsOf(macros: object): string[] {
  return Object.entries(macros).map(([name, value]) => `-D${name}=${value}`);
}
