import { countersOf } from "../../gpu/counters.js";
import { type GpuProfile, gpuProfile, gpuProfiles } from "../../gpu/profile.js";
import { startsUniform } from "../../problem/arguments.js";
import { type Measurements, MODELLED } from "../../problem/result.js";
import { type DeviceInfo, Failure, type Folders, Unavailable } from "../device.js";
import type { Job } from "../job.js";
import { initialPart, type Rig } from "../rig.js";
import { findToolchain } from "./toolchain.js";
import { type Extent, type TracedLaunch, traceLaunch } from "./tracer/trace.js";

/** A search needs proportions, and needs them soon. */
const GLANCE: Extent = { groups: 1, steps: 0, groupSteps: 3e7 };

/** Counters for a CUDA or OpenCL kernel on any device, from tracing one of its groups. `null` if that fails. */
export async function modelledCounters(
  { programs, grid, args }: Job,
  rig: Rig,
  folders: Folders,
): Promise<Measurements | null> {
  const program = programs[0]!;
  if (program.language !== "cuda" && program.language !== "opencl") return null;
  const contents: TracedLaunch["contents"] = (name, offset, bytes) => initialPart(rig.specimen(name), offset, bytes);
  const uniform = rig.specimens.flatMap(({ name, access }) => (startsUniform(access) ? name : []));
  const gpu = profileLike(rig.device.info);
  try {
    const trace = await traceLaunch(
      await findToolchain(folders),
      { program, grid, args, contents, uniform },
      gpu,
      () => GLANCE,
    );
    if (trace.faults.some(({ fault }) => fault === "unfinished")) return null;
    return Object.fromEntries(Object.entries(countersOf(trace, gpu)).map(([name, value]) => [MODELLED + name, value]));
  } catch (error) {
    // The candidate has worked on its own device, and a search can do without counters.
    if (error instanceof Failure || error instanceof Unavailable) return null;
    throw error;
  }
}

function profileLike({ settings }: DeviceInfo): GpuProfile {
  const alike = gpuProfiles().find(
    ({ computeCapability = "none" }) => computeCapability === settings.computeCapability,
  );
  return alike ?? gpuProfile();
}
