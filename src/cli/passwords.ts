/** What stands between the scheme and the host in each URL of the command line, wherever it was put. */
const CREDENTIALS: readonly string[] = process.argv
  .slice(2)
  .flatMap((word) => /(?<=rediss?:\/\/).+@/is.exec(word) ?? []);

export function withoutPasswords(text: string): string {
  return CREDENTIALS.reduce((rest, secret) => rest.replaceAll(secret, "***@"), text);
}

/** All of a machine's users can read its list of processes. */
export function hidePasswordsInTitle(): void {
  if (CREDENTIALS.length > 0) process.title = withoutPasswords(["kernelsmith", ...process.argv.slice(2)].join(" "));
}
