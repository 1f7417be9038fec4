/** A layout in which a kernel wants a buffer. The host never sees it: see devices/arranging.ts. It is plain data. */
export interface Arrangement {
  /** The URL of the module that converts, which may have to be loaded in another process. */
  readonly converter: string;
  /** What that module needs to know. Buffers with equal ones are laid out alike. */
  readonly layout: object;
  /** How much of the buffer it covers. */
  readonly bytes: number;
  readonly isWritten: boolean;
  /** The share of the time of converting, there and back, that is added to a launch's. */
  readonly charge: number;
  /** If it cannot be in place: a second buffer, which those arguments of a launch that have the same `key` share. */
  readonly twin?: { readonly key: string; readonly bytes: number; readonly slot: number } | undefined;
}
