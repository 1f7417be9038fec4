import { spawnSync } from "node:child_process";
import {
  chmodSync,
  chownSync,
  existsSync,
  lchownSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { availableParallelism } from "node:os";
import { basename, join } from "node:path";
import { loadProblem, tune } from "kernelsmith";
import { afterEach, describe, expect, test, vi } from "vitest";
import { readCached, writeCached } from "../../dist/files/cache.js";
import { pruneCache } from "../../dist/files/cache-bound.js";
import { privateFolder } from "../../dist/files/home.js";
import { makeScratch, removeScratch } from "../../dist/files/scratch.js";
import { cli, folderWith, linesOf } from "../support/files.js";
import { needsCudaToolkit, needsDevice } from "../support/needs.js";
import { exhaustive, range, reporting } from "../support/problems.js";
import { accumulating, tunerOn, valuesOf } from "../support/runtime.js";
import { compilerThat, pathsIn, project, seeded } from "./project.js";

afterEach(() => vi.unstubAllEnvs());

const NOBODY = 65534;
const DAY_MS = 86_400_000;
const isRoot = process.getuid?.() === 0;
const modeOf = (path) => statSync(path).mode & 0o7777;
const age = (path, ms) => utimesSync(path, new Date(Date.now() - ms), new Date(Date.now() - ms));
const bytesIn = (paths) =>
  [...new Map(paths.map((path) => statSync(path)).map(({ ino, size }) => [ino, size])).values()].reduce(
    (a, b) => a + b,
    0,
  );

/** Each gives what a file is to hold instead. `other` is a sound file of its kind, or else of another. */
const HARMS = {
  emptied: () => Buffer.alloc(0),
  cut: (bytes, random) => bytes.subarray(0, Math.floor(random() * bytes.length)),
  flipped(bytes, random) {
    const at = Math.floor(random() * bytes.length);
    return bytes.map((byte, index) => (index === at ? byte ^ 4 : byte));
  },
  zeroed: (bytes) => Buffer.from(bytes).fill(0, bytes.length >> 3, bytes.length >> 1),
  replaced: (_bytes, _random, other) => other,
};

function damage(paths, harms, random) {
  const files = paths.map((path) => ({ path, bytes: readFileSync(path), kind: basename(path).replace(/^\w+/, "") }));
  for (const [index, { path, bytes, kind }] of files.entries()) {
    const others = files.filter((file) => !file.bytes.equals(bytes));
    const other = (others.findLast((file) => file.kind === kind) ?? others[0]).bytes;
    const harmed = harms[index % harms.length](bytes, random, other);
    rmSync(path);
    writeFileSync(path, harmed, { mode: 0o700 });
  }
}

const forget = ({ home }) => rmSync(join(home, "results"), { recursive: true });

describe("a damaged build", () => {
  test("is as good as none, whichever byte it is", () => {
    const folder = folderWith()();
    const contents = Buffer.from("some\ncontents\n");
    writeCached(folder, ["a.so", "b.so"], contents);
    expect(["a.so", "b.so"].map((name) => readCached(folder, name).bytes)).toEqual([contents, contents]);
    linkSync(join(folder, "a.so"), join(folder, "so"));
    expect(readCached(folder, "so")).toBeUndefined();
    const whole = readFileSync(join(folder, "a.so"));
    for (const at of range(whole.length)) {
      for (const harmed of [whole.subarray(0, at), whole.map((byte, index) => (index === at ? byte ^ 1 : byte))]) {
        writeFileSync(join(folder, "a.so"), harmed);
        expect(readCached(folder, "a.so")).toBeUndefined();
      }
    }
  });

  describe("in C", { tags: ["slow"] }, () => {
    needsDevice("c");

    test("is built again, once, be it a kernel, a bundle, the runtime or a module", async () => {
      const cc = compilerThat('case "$*" in *-shared*) [ "$PWD" = / ] || echo built >> "$0.log";; esac');
      const [subject, random] = [project({ count: 6 * availableParallelism() + 6, files: { cc } }), seeded("c")];
      const env = { CC: subject.at("cc") };
      await subject.finish({ env });
      const kinds = new Set(subject.builds().map((path) => basename(path).replace(/^\w+/, "")));
      expect([...kinds].sort()).toEqual([".bundled.so", ".module", ".so"]);
      for (const harms of [[HARMS.replaced], [HARMS.zeroed], Object.values(HARMS)]) {
        damage(subject.builds(), harms, random);
        forget(subject);
        await subject.finish({ env });
      }
      forget(subject);
      rmSync(subject.at("cc.log"));
      await subject.finish({ env });
      // Only the configuration that does not compile is tried again.
      expect(linesOf(subject.at("cc.log"))).toHaveLength(1);
    });

    test("is no result when it is harmed or removed under the run", async () => {
      const [subject, random] = [project({ count: 30 }), seeded("under")];
      let harmed = 0;
      const vandal = setInterval(() => {
        for (const path of subject.builds().filter((each) => each.endsWith(".so") && random() < 0.3)) {
          if (harmed++ % 2) rmSync(path, { force: true });
          else writeFileSync(path, "");
        }
      }, 15);
      await subject.finish().finally(() => clearInterval(vandal));
      expect(harmed).toBeGreaterThan(10);
    });

    test("does not reach an application", async () => {
      const home = folderWith()();
      for (const _ of range(2)) {
        const kernel = (await tunerOn("c", home)).kernel(accumulating(), { blocking: true });
        const values = valuesOf(3);
        await kernel(values, { n: 3 });
        expect([[...values.y], kernel.choices()[0].configuration]).toEqual([[1, 2, 3], { A: 5 }]);
        damage(pathsIn(join(home, "builds")), [HARMS.cut, HARMS.replaced], seeded("application"));
      }
    });
  });

  describe("for the emulator, the tracer or a GPU", { tags: ["slow"] }, () => {
    needsDevice("emulator");
    needsCudaToolkit();

    test("is built again", async () => {
      const subject = project({ count: 2, device: "emulator", language: "cuda" });
      const inspection = async () => {
        const { status, stdout, stderr } = await cli(["inspect", "p.ts", "--json"], subject.options());
        expect(status, stderr).toBe(0);
        return JSON.parse(stdout);
      };
      const [, before] = await Promise.all([subject.finish(), inspection()]);
      const paths = subject.builds();
      expect(
        paths
          .map((path) => path.replace(/.*\./, ""))
          .sort()
          .join(),
      ).toBe("cuda,emulator,emulator,module,so,so,so");
      damage(paths, [HARMS.replaced, HARMS.zeroed], seeded("emulator"));
      forget(subject);
      expect((await Promise.all([subject.finish(), inspection()]))[1]).toEqual(before);
      // Each process has its own headers, and must still find what the others have built.
      expect(subject.builds()).toEqual(paths);
    });
  });
});

describe("the store is private", () => {
  test("loose folders are tightened, also through a link, and a shared sticky home is left as it is", () => {
    const at = folderWith();
    for (const name of ["home", "home/results", "elsewhere", "sticky"]) mkdirSync(at(name));
    for (const name of ["home", "home/results", "elsewhere"]) chmodSync(at(name), 0o777);
    chmodSync(at("sticky"), 0o1777);
    symlinkSync(at("elsewhere"), at("home/builds"));
    for (const name of ["results", "builds", "scratch"]) expect(modeOf(privateFolder(at("home"), name))).toBe(0o700);
    expect(modeOf(privateFolder(at("sticky"), "builds"))).toBe(0o700);
    expect(["home", "sticky"].map((name) => modeOf(at(name)))).toEqual([0o755, 0o1777]);
  });

  test("another user's folder is refused, also through a link", async () => {
    const at = folderWith();
    for (const name of ["home", "theirs"]) mkdirSync(at(name));
    if (isRoot) chownSync(at("theirs"), NOBODY, NOBODY);
    symlinkSync(isRoot ? at("theirs") : "/", at("home/builds"));
    const refusal = /belongs to another user.*KERNELSMITH_HOME/;
    await expect(tune(reporting("1", { A: [0] }), { home: at("home") })).rejects.toThrow(refusal);
    expect(readdirSync(at("theirs"))).toEqual([]);
    if (!isRoot) return;
    expect(() => privateFolder(at("theirs"), "builds")).toThrow(refusal);
    symlinkSync(at(), at("home/scratch"));
    lchownSync(at("home/scratch"), NOBODY, NOBODY);
    expect(() => privateFolder(at("home"), "scratch")).toThrow(refusal);
  });

  test("a build that another user could have written is not used", () => {
    const folder = folderWith()();
    const changes = [(path) => chmodSync(path, 0o666), ...(isRoot ? [(path) => chownSync(path, NOBODY, NOBODY)] : [])];
    for (const change of changes) {
      writeCached(folder, ["a.so"], Buffer.from("code"));
      expect(String(readCached(folder, "a.so").bytes)).toBe("code");
      change(join(folder, "a.so"));
      expect(readCached(folder, "a.so")).toBeUndefined();
    }
  });
});

describe("the cache is bounded", () => {
  test("by bytes, however young its builds, and what was used last stays", () => {
    const folder = folderWith()();
    for (const index of range(8)) {
      writeCached(folder, [`${index}`, ...(index === 7 ? ["7 too", "7 as well"] : [])], Buffer.alloc(10_000));
      age(join(folder, `${index}`), 9000 - 1000 * index);
    }
    readCached(folder, "0");
    vi.stubEnv("KERNELSMITH_CACHE_LIMIT", "80KiB");
    pruneCache(folder);
    expect(readdirSync(folder)).toHaveLength(10);
    vi.stubEnv("KERNELSMITH_CACHE_LIMIT", "0.05 MB");
    pruneCache(folder);
    expect(readdirSync(folder).sort()).toEqual(["0", "6", "7", "7 as well", "7 too"]);
  });

  test("by count, with nobody asking", { tags: ["slow"] }, () => {
    const folder = folderWith()();
    // The chance that 2,500 go by without a look is one in 500 million.
    for (const index of range(6500)) writeCached(folder, [`${index}`], Buffer.alloc(1));
    expect([existsSync(join(folder, "0")), existsSync(join(folder, "6499"))]).toEqual([false, true]);
    pruneCache(folder);
    expect(readdirSync(folder).length).toBeLessThanOrEqual(4000);
  });

  test("a limit that is no size is refused", async () => {
    vi.stubEnv("KERNELSMITH_CACHE_LIMIT", "plenty");
    await expect(tune(reporting("1", { A: [0] }), exhaustive)).rejects.toThrow(/KERNELSMITH_CACHE_LIMIT is "plenty"/);
  });

  test("for modules too", { tags: ["slow"] }, async () => {
    const { at, home, builds } = project();
    vi.stubEnv("KERNELSMITH_HOME", home);
    vi.stubEnv("KERNELSMITH_CACHE_LIMIT", "3kB");
    for (const index of range(12)) {
      writeFileSync(at("p.ts"), `${readFileSync(at("p.ts"), "utf8")}\n// ${index}`);
      await loadProblem(at("p.ts"));
    }
    expect(bytesIn(builds())).toBeGreaterThan(0);
    expect(bytesIn(builds())).toBeLessThanOrEqual(3000);
  });

  describe("with real builds", { tags: ["slow"] }, () => {
    needsDevice("c");

    test("in a run that is killed before its end, and a tight bound harms no result", async () => {
      const subject = project({
        count: 24,
        body: 'while (A == 23 && access("go", F_OK)) fclose(fopen("waiting", "w")), usleep(9000);',
      });
      const env = { KERNELSMITH_CACHE_LIMIT: "60kB" };
      const run = subject.start({ env }, ["--timeout", "1h"]);
      await expect.poll(() => existsSync(subject.at("waiting")), { timeout: 90_000 }).toBe(true);
      run.child.kill("SIGKILL");
      await run.finished;
      await expect.poll(() => pathsIn(join(subject.home, "scratch")), { timeout: 10_000 }).toEqual([]);
      // Each builder may have been killed between storing a build and pruning.
      expect(bytesIn(subject.builds())).toBeLessThan(2 * 60_000);
      writeFileSync(subject.at("go"), "");
      await subject.finish({ env: { KERNELSMITH_CACHE_LIMIT: "0" } });
      expect(subject.builds()).toEqual([]);
    });

    test("in an application that stays open, even if its store is cleared", async () => {
      vi.stubEnv("KERNELSMITH_CACHE_LIMIT", "100kB");
      const home = folderWith()();
      const tuner = await tunerOn("c", home);
      for (const index of range(5)) {
        const kernel = tuner.kernel(accumulating(`${10 + index} - A`), { name: `k${index}` });
        expect((await kernel.tune(valuesOf(3), { n: 3 })).configuration).toEqual({ A: 5 });
        expect(bytesIn(pathsIn(join(home, "builds")))).toBeLessThanOrEqual(100_000);
        expect(pathsIn(join(home, "scratch")).flatMap(pathsIn)).toEqual([]);
        if (index === 0) rmSync(home, { recursive: true });
      }
    });
  });

  test("scratch folders go if their process is dead, or on another host once they lie untouched", () => {
    const home = folderWith()();
    const own = makeScratch(home);
    const [, host] = basename(own).split("-");
    const { pid: dead } = spawnSync("true");
    const folders = {
      [`${dead}-${host}-aaaaaa`]: 0,
      [`${process.ppid}-${host}-living`]: 0,
      [`${dead}-00000000-remote`]: DAY_MS,
      [`${dead}-00000000-bygone`]: 3 * DAY_MS,
    };
    for (const [name, ms] of Object.entries(folders)) {
      mkdirSync(join(home, "scratch", name, "inner"), { recursive: true });
      age(join(home, "scratch", name), ms);
    }
    removeScratch(makeScratch(home));
    expect(
      pathsIn(join(home, "scratch"))
        .map((path) => path.slice(-6))
        .sort(),
    ).toEqual([own.slice(-6), "living", "remote"].sort());
    removeScratch(own);
  });
});
