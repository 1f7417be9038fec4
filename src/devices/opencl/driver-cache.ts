import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import type { DeviceInfo } from "../device.js";

/** The folders that a device's driver cannot compile without. PoCL does not say so when it fails to write there. */
export function driverCachesOf({ driver }: DeviceInfo): string[] {
  if (!driver.startsWith("Portable Computing Language")) return [];
  const { POCL_CACHE_DIR, XDG_CACHE_HOME } = process.env;
  return [POCL_CACHE_DIR || join(XDG_CACHE_HOME || join(homedir(), ".cache"), "pocl")].filter(existsSync);
}
