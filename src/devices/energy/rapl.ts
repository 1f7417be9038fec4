import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { causeOf } from "../../files/read.js";
import { Unavailable } from "../device.js";
import type { Meter } from "./meter.js";

/** The processors' packages and their memory, through Linux's power capping framework. AMD's go by Intel's name too. */
export function openRapl(): Meter {
  const root = process.env.KERNELSMITH_POWERCAP ?? "/sys/class/powercap";
  const read = (zone: string, name: string): string => {
    const path = join(root, zone, name);
    try {
      return readFileSync(path, "utf8").trim();
    } catch (error) {
      throw new Unavailable(
        `RAPL's ${path} cannot be read: ${causeOf(error)}`,
        "Linux lets only root read it, until it is given chmod +r.",
      );
    }
  };
  // The other zones are parts of a package, or the whole platform, and would be counted twice.
  const zones = (existsSync(root) ? readdirSync(root) : []).filter(
    (zone) => /^intel-rapl(:\d+)+$/.test(zone) && /^(package|dram)/.test(read(zone, "name")),
  );
  if (zones.length === 0) {
    throw new Unavailable(
      `${root} has no RAPL counters`,
      "They need Linux on an Intel or AMD processor, and most virtual machines hide them.",
    );
  }
  const ranges = zones.map((zone) => Number(read(zone, "max_energy_range_uj")));
  const counts = (): number[] => zones.map((zone) => Number(read(zone, "energy_uj")));
  counts();
  return {
    minMs: 100,
    start() {
      const before = counts();
      const used = (count: number, zone: number): number =>
        count - before[zone]! + (count < before[zone]! ? ranges[zone]! : 0);
      return () => counts().reduce((sum, count, zone) => sum + used(count, zone), 0) / 1e6;
    },
  };
}
