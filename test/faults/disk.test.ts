import { spawnSync } from "node:child_process";
import { chmodSync, mkdirSync, readFileSync, rmSync, statfsSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { tune } from "kernelsmith";
import { describe, expect, onTestFinished, test } from "vitest";
import { folderWith } from "../support/files.js";
import { inProject, needsDevice } from "../support/needs.js";
import { exhaustive, range, reporting, statusesOf } from "../support/problems.js";
import { pathsIn, project, seeded } from "./project.js";

needsDevice("c");

const KIBIBYTE = 1024;
const MAIN = inProject("dist/cli/main.js");
const NOBODY = 65534;
const isRoot = process.getuid?.() === 0;

const node = (words, options) =>
  spawnSync(process.execPath, words, { ...options, encoding: "utf8", env: { ...process.env, ...options.env } });

/** Runs Node where no file can grow past a size. Any user can do that. */
function limited(bytes, words, options) {
  const shell = ["-c", `ulimit -f ${Math.ceil(bytes / 512)} && exec "$@"`, "sh", process.execPath, ...words];
  return spawnSync("/bin/sh", shell, { ...options, encoding: "utf8", env: { ...process.env, ...options.env } });
}

/** A small file system of its own. The test is skipped for a user who may not mount one. */
function smallDisk(context) {
  const path = folderWith()();
  if (spawnSync("mount", ["-t", "tmpfs", "-o", "size=16m,mode=700", "tmpfs", path]).status !== 0)
    context.skip("mounting a tmpfs is not allowed");
  onTestFinished(() => void spawnSync("umount", ["-l", path]));
  const free = () => rmSync(join(path, "ballast"), { force: true });
  const leave = (bytes) => {
    free();
    const { bavail, bsize } = statfsSync(path);
    writeFileSync(join(path, "ballast"), new Uint8Array(Math.max(0, bavail * bsize - bytes)));
  };
  return { path, free, leave };
}

/** An application that tunes a kernel and plans an operation. It runs `meanwhile` once its tuner is open. */
const application = (meanwhile = "") => [
  "--input-type=module",
  "-e",
  `import fs from "node:fs";
  import { defineProblem, openTuner, output } from "${inProject("dist/index.js")}";
  import { planPermute } from "${inProject("dist/ops.js")}";
  const tuner = await openTuner("c");
  const [y, events] = [new Int32Array(1), []];
  const kernel = tuner.kernel(defineProblem({
    kernel: { source: "float f(int *y) { y[0] = 7; return 10 - 2 * A; }", language: "c", entry: "f" },
    parameters: { A: [0, 1, 2, 3] },
    defaults: { A: 0 },
    args: { y: output(Int32Array, 1) },
  }), { blocking: true, onEvent: (event) => { events.push(event); if (event.kind === "started") { ${meanwhile} } } });
  await kernel({ y });
  const plan = await planPermute({ shape: [300, 200], axes: [1, 0], dtype: "float32" });
  const [from, to] = [Float32Array.from({ length: 60000 }, (_, index) => index), new Float32Array(60000)];
  await plan.run(from, to);
  console.log(JSON.stringify({
    outputs: [y[0], to[1]],
    chosen: kernel.choices()[0].configuration.A,
    began: events[0].reason,
    failed: events.filter(({ result }) => result.status !== "ok").length,
  }));
  await tuner.close();`,
];

function expectServed({ status, stdout, stderr }, facts) {
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ outputs: [7, 200], failed: 0, ...facts });
}

describe("a limit on the size of files", { tags: ["slow"] }, () => {
  test("stops the run at a module, a build or the journal, and the same command carries on", async () => {
    const subject = project({ count: 8, body: "static volatile char big[A == 2 ? 400000 : 1] = {1}; big[0] = 1;" });
    for (const bytes of [1, 6 * KIBIBYTE, 300 * KIBIBYTE]) {
      const { status, stderr } = limited(bytes, [MAIN, ...subject.words], subject.options());
      expect([status, stderr]).toEqual([1, expect.stringMatching(/limit on a file's size is reached.*carries on/s)]);
      subject.stored();
    }
    await subject.finish();
    const [journal] = subject.journals();
    const text = readFileSync(journal, "utf8");
    writeFileSync(journal, text.slice(0, text.length / 2).padEnd(512 * KIBIBYTE - 100, "\n"));
    const { status, stderr } = limited(512 * KIBIBYTE, [MAIN, ...subject.words], subject.options());
    expect([status, stderr]).toEqual([1, expect.stringMatching(/cannot write \S+jsonl: the limit on a file's size/)]);
    await subject.finish();
  });

  test("leaves an earlier --out or --report as it was", async () => {
    const subject = project({ count: 5 });
    await subject.finish();
    const before = pathsIn(subject.at());
    for (const [flag, name] of Object.entries({ "--out": "out.json", "--report": "report.html" })) {
      expect((await subject.start({}, [flag, name]).finished).status).toBe(0);
      const earlier = readFileSync(subject.at(name));
      const { status, stderr } = limited(512, [MAIN, ...subject.words, flag, name], subject.options());
      expect([status, stderr]).toEqual([2, expect.stringContaining(`cannot write ${name}: the limit`)]);
      expect(readFileSync(subject.at(name)).equals(earlier)).toBe(true);
    }
    expect(pathsIn(subject.at())).toHaveLength(before.length + 2);
  });

  test("ends an application's tuning, and not its calls", () => {
    const env = { KERNELSMITH_HOME: folderWith()() };
    expectServed(node(application(), { env }), { chosen: 3 });
    rmSync(join(env.KERNELSMITH_HOME, "results"), { recursive: true });
    // Only the defaults and the runtime are built, and nothing more can be, here or in a temporary folder.
    for (const path of pathsIn(join(env.KERNELSMITH_HOME, "builds"))) rmSync(path);
    expectServed(node(application(), { env: { ...env, KERNELSMITH_FROZEN: "1" } }), { chosen: 0 });
    expectServed(limited(4 * KIBIBYTE, application(), { env }), { chosen: 0 });
    expectServed(node(application(), { env }), { chosen: 3 });
  });
});

test("a kernel that only speaks of a full disk has a compile error", { tags: ["slow"] }, async () => {
  const body = '\n#if A\n#error sorry: No space left on device\nputs(oops, "k: No space left on device");\n#endif\n';
  expect(statusesOf(await tune(reporting("1", { A: [0, 1] }, {}, body), exhaustive))).toEqual(["ok", "compile-error"]);
});

describe("a full disk", { tags: ["slow"] }, () => {
  describe.each([
    ["c", "c", 24, 40],
    ["emulator", "cuda", 3, 120],
    ["opencl", "opencl", 3, 500],
  ])("on %s", (device, language, count, stepKibibytes) => {
    needsDevice(device);
    test("stops the run with that cause, however little is missing, and stores no failure for it", async (context) => {
      const [disk, random] = [smallDisk(context), seeded(device)];
      const env = { KERNELSMITH_HOME: join(disk.path, "home"), POCL_CACHE_DIR: join(disk.path, "pocl") };
      const subject = project({ count, device, language, env });
      for (const step of range(4)) {
        disk.leave(Math.floor(step * random() * stepKibibytes) * KIBIBYTE);
        const run = await subject.start().finished;
        if (run.status === 0 && step > 0) subject.expectRight(run);
        else expect([run.status, run.stderr]).toEqual([1, expect.stringMatching(/the disk is full.*carries on/s)]);
        subject.stored();
      }
      disk.free();
      await subject.finish();
    });
  });

  test("sends an application's builds elsewhere, even in the middle of tuning", (context) => {
    const disk = smallDisk(context);
    const env = { KERNELSMITH_HOME: join(disk.path, "home"), TMPDIR: folderWith()() };
    const fill = `try { fs.writeFileSync("${disk.path}/ballast", new Uint8Array(2 ** 24)); } catch {}`;
    const run = node(application(fill), { env });
    expectServed(run, { chosen: 3 });
    expect(run.stderr).toMatch(/builds will not be kept.*the disk is full/);
    expect(pathsIn(env.TMPDIR)).toEqual([]);
  });
});

describe("a read-only store", { tags: ["slow"] }, () => {
  /** Takes away the right to write. Root has it anyway, so then the commands run as another user, who owns the store. */
  function lock(subject, ...paths) {
    if (isRoot) spawnSync("chown", ["-R", `${NOBODY}`, subject.at()]);
    if (isRoot) chmodSync(dirname(subject.at()), 0o711);
    spawnSync("chmod", ["-R", "a-w", ...paths]);
    onTestFinished(() => void spawnSync("chmod", ["-R", "u+w", subject.home]));
    mkdirSync(subject.at("tmp"), { recursive: true });
    chmodSync(subject.at("tmp"), 0o1777);
    return subject.options({ ...(isRoot && { uid: NOBODY, gid: NOBODY }), env: { TMPDIR: subject.at("tmp") } });
  }

  function requireReachable(context) {
    if (isRoot && node([MAIN, "--version"], { uid: NOBODY, gid: NOBODY, cwd: "/" }).status !== 0)
      context.skip("another user cannot read this project");
  }

  test("is refused before any launch, and can still be shown", async (context) => {
    requireReachable(context);
    const subject = project({ count: 5, body: 'fclose(fopen("launched", "w"));' });
    await subject.finish();
    rmSync(subject.at("launched"));
    const [journal] = subject.journals();
    for (const locked of [journal, dirname(journal), subject.home]) {
      const { status, stderr } = node([MAIN, ...subject.words, "--fresh"], lock(subject, locked));
      expect([status, stderr]).toEqual([
        2,
        expect.stringMatching(/cannot write .*permission denied.*KERNELSMITH_HOME/),
      ]);
    }
    expect(statSync(subject.at("launched"), { throwIfNoEntry: false })).toBeUndefined();
    const options = lock(subject, subject.home);
    subject.expectRight(node([MAIN, "show", journal, "--json"], options));
    expect(JSON.parse(node([MAIN, "space", "p.ts", "--json"], options).stdout).valid).toBe(5);
  });

  test("still gives an application its stored choices", (context) => {
    requireReachable(context);
    const subject = project();
    expectServed(node(application(), subject.options()), { chosen: 3, began: "the defaults" });
    const run = node(application(), lock(subject, subject.home));
    expectServed(run, { chosen: 3, began: "stored" });
    expect(run.stderr).toMatch(/builds will not be kept.*permission denied/);
  });
});
