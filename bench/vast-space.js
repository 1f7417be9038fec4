import { Search, Space, seededRandom } from "../dist/index.js";
import { mean } from "./harness.js";

/** Milliseconds for each step among 10^11 configurations, whose time is their memory traffic. */
export function thinkingInVastSpace(strategy, steps) {
  const values = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
  const parameters = [..."ABCDEFGHIJK"].map((name) => ({ name, values, float: false }));
  const space = new Space({ parameters, constraints: [] });
  const search = new Search(strategy, { space, random: seededRandom(0) });
  const started = performance.now();
  for (let step = 0; step < steps; step++) {
    const point = search.ask();
    const timeMs = 1 + mean(point.map((index) => (index - 3) ** 2));
    const counters = { dram_read_transactions: timeMs, dram_write_transactions: 0, dram_utilization: 9 };
    search.tell(point, search.wantsCounters(point, timeMs) ? { timeMs, counters } : { timeMs });
  }
  return (performance.now() - started) / steps;
}
