import { dirname, resolve } from "node:path";
import { MAX_SOURCE_BYTES } from "../devices/includes.js";
import { OWN_INCLUDES } from "../devices/own-includes.js";
import { readText } from "../files/read.js";

/** One of our kernels with our headers written into it, each where it is first included. */
export function withHeadersInlined(path: string, seen: Set<string> = new Set()): string {
  if (seen.has(path)) return "";
  seen.add(path);
  return readText(path, MAX_SOURCE_BYTES)
    .replace(/^#pragma once\n/m, "")
    .replace(/^#include (?:"(.+)"|<(kernelsmith\/.+)>)\n/gm, (_, beside: string | undefined, own: string) =>
      withHeadersInlined(beside ? resolve(dirname(path), beside) : resolve(OWN_INCLUDES, own), seen),
    );
}
