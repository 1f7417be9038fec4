import { availableParallelism, cpus } from "node:os";

export function processorName(): string {
  const model = cpus()[0]?.model.replace(/\s+/g, " ").trim();
  return model && model !== "unknown" ? model : `${process.arch} processor`;
}

/** The host's cores, and the environment variables whose names match. */
export function hostSettings(variables: RegExp): Record<string, string | number> {
  const set = Object.entries(process.env).filter(([name]) => variables.test(name));
  return { cores: availableParallelism(), ...Object.fromEntries(set.sort().map(([name, value]) => [name, value!])) };
}
