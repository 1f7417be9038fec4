import { onTestFinished } from "vitest";
import { Cluster } from "./cluster.js";

/** A cluster that ends with the test. */
export async function ownCluster(...given: Parameters<typeof Cluster.open>) {
  const cluster = await Cluster.open(...given);
  onTestFinished(() => cluster.close());
  return cluster;
}
