import { withoutPasswords } from "../cluster/redis/address.js";

/** Takes `--redis`, and hides its password from the list of processes, which all of a machine's users can read. */
export function redisUrl(url: string): string {
  const words = process.argv.slice(2);
  if (withoutPasswords(url) !== url) process.title = ["kernelsmith", ...words.map(withoutPasswords)].join(" ");
  return url;
}
