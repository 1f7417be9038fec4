import { readFileSync } from "node:fs";
import { isIP } from "node:net";
import type { ConnectionOptions } from "node:tls";
import { InputError } from "../../errors/input-error.js";
import { causeOf } from "../../files/read.js";

/** Where a Redis server is, and how to get in. Only `shown` may be printed or stored. */
export interface Address {
  readonly shown: string;
  readonly options: {
    readonly host: string;
    readonly port: number;
    readonly db: number;
    readonly username: string | undefined;
    readonly password: string | undefined;
    readonly tls: ConnectionOptions | undefined;
  };
}

export const PASSWORD_VARIABLE: string = "KERNELSMITH_REDIS_PASSWORD";

const DEFAULT_PORT = 6379;
const TLS_FILES: readonly string[] = ["ca", "cert", "key"];
const FORM =
  "Write it as redis://[[USER]:PASSWORD@]HOST[:PORT][/DB], or rediss:// for TLS. " +
  `Percent-encode any of / ? # % in a password, or put it in ${PASSWORD_VARIABLE}.`;

/** No message repeats any part of a URL that is not understood, since a password may have spilt into that part. */
export function addressOf(text: string): Address {
  const url = typeof text === "string" && URL.canParse(text.trim()) ? new URL(text.trim()) : undefined;
  const isTls = url?.protocol === "rediss:";
  const isSound =
    url &&
    (isTls || url.protocol === "redis:") &&
    url.hostname !== "" &&
    /^(\/\d*)?$/.test(url.pathname) &&
    url.hash === "" &&
    !url.search.includes("@");
  if (!isSound) throw new InputError(`the Redis URL is not valid. ${FORM}`);
  if ([...url.searchParams.keys()].some((key) => !isTls || !TLS_FILES.includes(key)))
    throw new InputError("after ?, a Redis URL takes only ca, cert and key, and those only with rediss://.");
  const host = url.hostname.replace(/^\[(.*)\]$/, "$1");
  const [port, db] = [Number(url.port || DEFAULT_PORT), Number(url.pathname.slice(1))];
  const files = Object.fromEntries([...url.searchParams].map(([key, path]) => [key, pemIn(key, path)]));
  return {
    shown: `${url.protocol}//${url.hostname}:${port}${db ? `/${db}` : ""}`,
    options: {
      ...{ host, port, db },
      username: decoded(url.username),
      password: decoded(url.password) ?? (process.env[PASSWORD_VARIABLE] || undefined),
      tls: isTls ? { ...files, servername: isIP(host) ? undefined : host } : undefined,
    },
  };
}

function decoded(text: string): string | undefined {
  try {
    return decodeURIComponent(text) || undefined;
  } catch {
    throw new InputError(`the Redis URL is not valid. ${FORM}`);
  }
}

function pemIn(key: string, path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new InputError(`cannot read ${path}, the Redis URL's ${key}: ${causeOf(error)}.`);
  }
}
