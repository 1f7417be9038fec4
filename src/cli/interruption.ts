/**
 * From here on, Ctrl-C and its kin abort instead of ending the process. npm and npx pass on one that we also get
 * directly, so a second is ignored.
 */
export function abortOnSignals(controller: AbortController = new AbortController()): AbortSignal {
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => controller.abort());
  return controller.signal;
}
