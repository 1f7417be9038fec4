import {
  bottlenecksOf,
  type Configuration,
  counterGuided,
  InputError,
  type Measurements,
  type Recording,
  type ReplayOptions,
  type Result,
  readResults,
  replay,
  Search,
  Space,
  type StrategyFactory,
  seededRandom,
  strategyNamed,
} from "kernelsmith";
import { describe, expect, test } from "vitest";
import { needsPublicData, publicData } from "../support/needs.js";

const MODELS = ["tree", "least-squares"] as const;

describe("bottlenecks", () => {
  const sass = (kind: string): string => `smsp__sass_thread_inst_executed_op_${kind}_pred_on.sum`;
  const READINGS: [string, number, string, number?][] = [
    ["dram_read_transactions", 300, "dram__sectors_read.sum"],
    ["dram_write_transactions", 100, "dram__sectors_write.sum"],
    ["dram_utilization", 8, "dram__throughput.avg.pct_of_peak_sustained_elapsed", 80],
    ["l2_read_transactions", 100, "lts__t_sectors_op_read.sum"],
    ["l2_write_transactions", 400, "lts__t_sectors_op_write.sum"],
    ["l2_utilization", 5, "lts__t_sectors.avg.pct_of_peak_sustained_elapsed", 50],
    ["shared_load_transactions", 90, "l1tex__data_pipe_lsu_wavefronts_mem_shared_op_ld.sum"],
    ["shared_store_transactions", 10, "l1tex__data_pipe_lsu_wavefronts_mem_shared_op_st.sum"],
    ["shared_utilization", 2, "l1tex__data_pipe_lsu_wavefronts_mem_shared.avg.pct_of_peak_sustained_elapsed", 20],
    ["tex_utilization", 3, "l1tex__t_requests_pipe_lsu_mem_global_op_ld.avg.pct_of_peak_sustained_active", 30],
    ["local_memory_overhead", 25, "l1tex__t_sectors_pipe_lsu_mem_local_op_st.sum", 100],
    ["inst_fp_32", 40_000, sass("fp32")],
    ["inst_fp_64", 800, sass("fp64")],
    ["inst_integer", 16_000, sass("integer")],
    ["inst_misc", 1600, sass("misc")],
    ["inst_compute_ld_st", 8000, sass("memory")],
    ["inst_control", 4000, sass("control")],
    ["inst_bit_convert", 400, sass("conversion")],
    ["inst_executed", 1000, "smsp__inst_executed.sum"],
    ["issue_slot_utilization", 40, "smsp__issue_active.avg.pct_of_peak_sustained_active"],
    ["sm_efficiency", 90, "smsp__cycles_active.avg.pct_of_peak_sustained_elapsed"],
    ["warp_execution_efficiency", 80, "smsp__thread_inst_executed_per_inst_executed.ratio", 25.6],
    ["warp_nonpred_execution_efficiency", 50, "smsp__thread_inst_executed_per_inst_executed.pct"],
  ];
  const older = Object.fromEntries(READINGS.map(([name, value]) => [name, value]));
  const newer = Object.fromEntries(READINGS.map(([, same, name, value = same]) => [name, value]));
  const grid = { threads: [100, 10] };

  // The instructions are shares of 32 * 1000 * (100 / 80) * (100 / 50) = 80,000.
  test.each([
    ["before Volta", older, 0.4],
    ["from Volta on", newer, 0.8],
  ])("have the values of the formulas %s", (_, counters, issued) => {
    const expected = {
      ...{ dramRead: 0.6, dramWrite: 0.2, l2Read: 0.1, l2Write: 0.4, sharedRead: 0.18, sharedWrite: 0.02 },
      ...{ texture: 0.3, local: 0.2, issue: 0.3, multiprocessors: 0.1, threads: 0.8 },
      ...{ fp32: 0.5 * issued, fp64: 0.01 * issued, integer: 0.2 * issued, misc: 0.02 * issued },
      ...{ loadStore: 0.1 * issued, control: 0.05 * issued, conversion: 0.005 * issued },
    };
    const near = Object.entries(expected).map(([name, value]) => [name, expect.closeTo(value, 9)]);
    expect(bottlenecksOf({ counters, grid }, { cores: 1000 })).toEqual(Object.fromEntries(near));
  });

  test("stay within 0 and 1", () => {
    const counters = { ...newer, "smsp__issue_active.avg.pct_of_peak_sustained_active": 90, [sass("fp64")]: 1e9 };
    expect(bottlenecksOf({ counters, grid }, { cores: 10 })).toMatchObject({ fp32: 0.5, fp64: 1, threads: 0 });
    const idle = { shared_load_transactions: 0, shared_store_transactions: 0, shared_utilization: 0 };
    expect(bottlenecksOf({ counters: idle })).toEqual({ sharedRead: 0, sharedWrite: 0 });
  });

  test("are left out where they cannot be known", () => {
    expect(bottlenecksOf({})).toEqual({});
    expect(bottlenecksOf({ counters: { VALUBusy: 80 }, grid }, { cores: 1000 })).toEqual({});
    expect(bottlenecksOf({ counters: { tex_utilization: 5, sm_efficiency: NaN }, grid })).toEqual({ texture: 0.5 });
    expect(() => bottlenecksOf({ counters: older }, { cores: 0 })).toThrow(InputError);
  });
});

const SIZES = [1, 2, 4, 8, 16, 32, 64, 128];
const LISTS = { A: SIZES, B: SIZES, C: SIZES, LAYOUT: ["rows", "columns"] };

/** Least, and a third below the next, at one of the 1,024 configurations. */
function traffic({ A, B, C = 4, LAYOUT }: Configuration): number {
  const distance = Math.log2(Number(A) / 16) ** 2 + Math.log2(Number(B) / 2) ** 2 + Math.log2(Number(C) / 4) ** 2;
  return (1 + distance / 2) * (LAYOUT === "rows" ? 1.5 : 1);
}

const olderCounters = (reads: number): Measurements => ({
  dram_read_transactions: 1e6 * reads,
  dram_write_transactions: 1000,
  dram_utilization: 9,
});
const newerCounters = (reads: number): Measurements => ({
  "dram__sectors_read.sum": 3e4 * reads,
  "dram__sectors_write.sum": 30,
  "dram__throughput.avg.pct_of_peak_sustained_elapsed": 90,
});

function recordingOf(
  lists: Record<string, (number | string)[]>,
  countersOf: (reads: number) => Measurements | undefined,
): Recording {
  const parameters = Object.entries(lists).map(([name, values]) => ({ name, values, float: false }));
  const space = new Space({ parameters, constraints: [] });
  const results = [...space.points()].map((point): Result => {
    const configuration = space.configuration(point);
    const timeMs = traffic(configuration);
    return { configuration, status: "ok", timeMs, samplesMs: [], counters: countersOf(timeMs) };
  });
  return { parameters, results };
}

function edited(recording: Recording, edit: (result: Result, index: number) => Partial<Result>): Recording {
  return { ...recording, results: recording.results.map((result, index) => ({ ...result, ...edit(result, index) })) };
}

/** The mean number of evaluations until one is within 10% of the optimum. */
function stepsOn(recording: Recording, options: ReplayOptions): number {
  const optimumMs = Math.min(...recording.results.map(({ timeMs }) => timeMs ?? Infinity));
  const { runs } = replay(recording, {
    strategy: "counter-guided",
    runs: 8,
    target: `${1.1 * optimumMs}ms`,
    ...options,
  });
  return runs.flat().length / runs.length;
}

const device = recordingOf(LISTS, newerCounters);
const prior = recordingOf(LISTS, olderCounters);
const uncounted = recordingOf(LISTS, () => undefined);

describe.each(MODELS)("the %s model", (model) => {
  const strategy = counterGuided({ model });
  const byCountersAlone = counterGuided({ model, correct: false });

  test("lowers the traffic on a busy memory, from a prior of the other generation", () => {
    expect(stepsOn(device, { strategy: byCountersAlone, priors: [prior], budget: 50 })).toBeLessThan(15);
  });

  test("raises the use of idle multiprocessors", () => {
    const idle = recordingOf(LISTS, (timeMs) => ({ sm_efficiency: 50 / timeMs }));
    expect(stepsOn(idle, { strategy: byCountersAlone, priors: [idle], budget: 50 })).toBeLessThan(15);
  });

  test("takes a prior with other parameters, in another order, with other values, and gaps", () => {
    const lists = { LAYOUT: ["columns", "rows", "tiles"], EXTRA: [0, 1], B: [64, 8, 2, 1], A: [1, 4, 16, 24, 256] };
    const partial = edited(recordingOf(lists, olderCounters), (_, index) => (index % 7 ? {} : { counters: undefined }));
    const firsts = replay(device, { strategy, priors: [partial], budget: 1, runs: 10 }).runs.flat();
    // A is 16 and B is 2, or near, whatever C is. The mean over the space is 16.
    expect(firsts.reduce((sum: number, time) => sum + time!, 0) / firsts.length).toBeLessThan(8);
    expect(stepsOn(device, { strategy, priors: [partial], runs: 4 })).toBeLessThan(40);
  });

  test("recovers from a prior that says the opposite", () => {
    const contrary = recordingOf(LISTS, (reads) => olderCounters(1 / reads));
    expect(stepsOn(device, { strategy, priors: [contrary], runs: 3 })).toBeLessThan(100);
  });
});

describe("the search", () => {
  const runsWith = (priors: Recording[]): unknown =>
    replay(device, { strategy: "counter-guided", priors, budget: 12, runs: 2 }).runs;

  test("learns either model from the points profiled, without a prior", () => {
    const steps = (recording: Recording, model: (typeof MODELS)[number]): number =>
      stepsOn(recording, { strategy: counterGuided({ model, correct: false }), budget: 150 });
    const unguided = steps(uncounted, "tree");
    for (const model of MODELS) expect(steps(device, model)).toBeLessThan(0.7 * unguided);
  });

  test("never reads a prior's times", () => {
    expect(runsWith([edited(prior, ({ timeMs }) => ({ timeMs: 1 / timeMs! }))])).toEqual(runsWith([prior]));
    expect(runsWith([uncounted])).toEqual(runsWith([]));
    expect(runsWith([prior])).not.toEqual(runsWith([]));
  });

  test("follows the bottleneck measured here, not the prior's", () => {
    const countersOf = (dram: number, shared: number) => (reads: number) => ({
      ...olderCounters(reads),
      ...{ shared_load_transactions: 1e6 / reads, shared_store_transactions: 0 },
      ...{ dram_utilization: dram, shared_utilization: shared },
    });
    const [here, there] = [recordingOf(LISTS, countersOf(9, 1)), recordingOf(LISTS, countersOf(1, 9))];
    const options = { strategy: "counter-guided:correct=false", priors: [there], budget: 100 };
    expect(stepsOn(here, options)).toBeLessThan(40);
  });

  function profiledOf(recording: Recording): number {
    let profiled = 0;
    const counting: StrategyFactory = (context) => {
      const strategy = counterGuided()(context);
      return {
        ...strategy,
        tell(point, outcome) {
          if (outcome.counters) profiled++;
          strategy.tell(point, outcome);
        },
      };
    };
    replay(recording, { strategy: counting, budget: 90, runs: 1 });
    return profiled;
  }

  test("profiles a minority of points, and stops if it cannot read the counters", () => {
    expect(profiledOf(device)).toBeGreaterThan(5);
    expect(profiledOf(device)).toBeLessThan(30);
    expect(profiledOf(recordingOf(LISTS, () => ({ VALUBusy: 50 })))).toBe(1);
  });

  test("is led by the times on a device with no counters, and by a prior too", () => {
    // Random search needs 512 steps.
    expect(stepsOn(uncounted, { runs: 4 })).toBeLessThan(60);
    expect(stepsOn(uncounted, { runs: 4, priors: [prior] })).toBeLessThan(15);
  });

  test.each([
    ["with", [prior]],
    ["without", []],
  ])("copes with a budget of 1 and a space of 1, %s a prior", (_, priors) => {
    const options = { strategy: "counter-guided", priors, runs: 1 };
    expect(replay(device, { ...options, budget: 1 }).runs[0]).toHaveLength(1);
    expect(replay(recordingOf({ A: [16], B: [2] }, newerCounters), options).runs).toEqual([[1]]);
  });

  test("visits everything once where nearly all fail", () => {
    const small = recordingOf({ A: [1, 16], B: [2, 4], C: SIZES }, newerCounters);
    const failure = { status: "crash", timeMs: null, counters: undefined } as const;
    const failing = edited(small, (_, index) => (index === 9 ? {} : failure));
    const [run] = replay(failing, { strategy: "counter-guided", priors: [prior], runs: 1, parallel: 4 }).runs;
    expect(run).toHaveLength(32);
    expect(run!.filter((timeMs) => timeMs !== null)).toHaveLength(1);
  });

  test("uses a prior in a space too large to list", () => {
    const spare = Object.fromEntries([..."DEFGHIJKLMN"].map((name) => [name, SIZES]));
    const parameters = Object.entries({ ...spare, ...LISTS }).map(([name, values]) => ({ name, values, float: false }));
    const space = new Space({ parameters, constraints: [] });
    const search = new Search(counterGuided(), { space, random: seededRandom(1), priors: [prior] });
    const times = search.askUpTo(10).map((point) => traffic(space.configuration(point)));
    expect(space.size).toBeGreaterThan(1e12);
    expect(Math.min(...times)).toBe(1);
  });

  test.each(MODELS)("learns a %s model in a space of 10^11", (model) => {
    const values = [...SIZES, 256, 512];
    const parameters = [..."ABCDEFGHIJK"].map((name) => ({ name, values, float: false }));
    const space = new Space({ parameters, constraints: [] });
    const search = new Search(counterGuided({ model }), { space, random: seededRandom(1) });
    const times = Array.from({ length: 60 }, (): number => {
      const point = search.ask()!;
      const timeMs = traffic(space.configuration(point));
      search.tell(point, { timeMs, counters: search.wantsCounters(point, timeMs) ? newerCounters(timeMs) : undefined });
      return timeMs;
    });
    expect(space.size).toBe(1e11);
    expect(Math.min(...times)).toBeLessThanOrEqual(1.5);
  });

  test("answers to KTT's name, and checks its options", () => {
    expect(replay(device, { strategy: "ProfileBased", budget: 12, runs: 2 }).runs).toEqual(runsWith([]));
    expect(() => strategyNamed("counter-guided:model=forest")).toThrow("it must be tree or least-squares");
    expect(() => strategyNamed("counter-guided:reaction=1")).toThrow("below 1");
  });
});

describe("on recorded GPUs", () => {
  needsPublicData();
  const read = (name: string): Recording => readResults(publicData(`counters/${name}.json.gz`));

  test.each([
    ["coulomb_2080Ti", 1 / 3],
    ["coulomb_1070", 1 / 2],
  ])("the Coulomb sum with a model from %s needs a fraction of random search's steps", (name, share) => {
    const recording = read("coulomb_2080Ti");
    // 35 of the 210 configurations are near the optimum.
    const random = (210 + 1) / (35 + 1);
    expect(stepsOn(recording, { priors: [read(name)], runs: 20 })).toBeLessThan(share * random);
  });
});
