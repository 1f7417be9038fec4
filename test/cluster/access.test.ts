import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import { input, random, tune } from "kernelsmith";
import { describe, expect, test } from "vitest";
import { freePort, until } from "../support/cluster.js";
import { cli, folderWith } from "../support/files.js";
import { inProject, needsCommand, needsDevice } from "../support/needs.js";
import { ownCluster } from "../support/own-cluster.js";
import { reporting, reportingModule } from "../support/problems.js";

const SECRET = "sesame";
const problem = reporting("1", { A: [1] });
/** All that a program could print of the error. */
const refusalOf = (redis) =>
  tune(problem, { redis }).then(String, (error) => inspect(error, { depth: 9, showHidden: true }));

function everythingIn(folder) {
  const paths = readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
  return paths
    .map((path) => (statSync(path, { throwIfNoEntry: false })?.isFile() ? readFileSync(path, "latin1") : path))
    .join();
}

test.each([
  `http://:${SECRET}@127.0.0.1:1`,
  `:${SECRET}@127.0.0.1:1`,
  `redis://:${SECRET}/x@127.0.0.1:1`,
  `redis://127.0.0.1:1/${SECRET}@127.0.0.1:1`,
  `redis://127.0.0.1:1#${SECRET}@127.0.0.1:1`,
  `redis://:${SECRET}%@127.0.0.1:1`,
  `redis://127.0.0.1:1?password=${SECRET}`,
])("%s is refused, and not repeated", async (url) => {
  const refusal = await refusalOf(url);
  expect(refusal).toMatch(/InputError: .*Redis URL/);
  expect(refusal).not.toContain(SECRET);
});

describe("Redis", { tags: ["slow"] }, () => {
  needsCommand("redis-server");
  needsDevice("c");

  test("that is not there is named, without the password", async () => {
    const port = await freePort();
    const { status, stderr } = await cli(["worker", "--redis", `redis://:${SECRET}@127.0.0.1:${port}`]);
    expect([status, stderr]).toEqual([1, expect.stringContaining(`cannot use Redis at redis://127.0.0.1:${port}: `)]);
    expect(stderr).not.toContain(SECRET);
  });

  test.each([["worker", "--redis=redis://127.0.0.1:1", "--rediss=URL"], ["tune", "URL"], ["URL"]])(
    "in the wrong place of `%s` is not repeated",
    async (...words) => {
      const { status, stderr } = await cli(
        words.map((word) => word.replace("URL", `redis://me:${SECRET}@127.0.0.1:1`)),
      );
      expect([status, stderr.includes(SECRET)]).toEqual([2, false]);
    },
  );

  test("with a password serves those who have it, and it is never printed, stored or listed", async () => {
    const password = `${SECRET} @/%`;
    const cluster = await ownCluster(() => ["--requirepass", password, "--appendonly", "yes"], { password });
    expect(await refusalOf(cluster.url)).toMatch(/wants a password/);
    const wrong = await refusalOf(`redis://:${SECRET}@127.0.0.1:${cluster.port}`);
    expect([/refused the user or password/.test(wrong), wrong.includes(SECRET)]).toEqual([true, false]);

    const url = `redis://default:${encodeURIComponent(password)}@127.0.0.1:${cluster.port}/3`;
    const worker = await cluster.addWorker(["--device", "c"], { url });
    const listed = execFileSync("ps", ["-ww", "-o", "args=", "-p", String(worker.child.pid)], { encoding: "utf8" });
    expect(listed).toContain("kernelsmith worker --redis redis://***@127.0.0.1");
    const path = folderWith({ "p.mjs": reportingModule("3 - A", 3) });
    const env = { KERNELSMITH_HOME: path("home"), KERNELSMITH_REDIS_PASSWORD: password };
    const outputs = ["--out", path("out.json"), "--report", path("out.html"), "--json"];
    const { status, stdout, stderr } = await cli(["tune", path("p.mjs"), "--redis", `${cluster.url}/3`, ...outputs], {
      env,
    });
    expect([status, JSON.parse(stdout).best.configuration]).toEqual([0, { A: 2 }]);
    expect(await worker.kill("SIGTERM")).toBe(0);
    for (const text of [stdout, stderr, worker.output, everythingIn(path()), everythingIn(cluster.folder)])
      expect(text.includes(SECRET)).toBe(false);
  });

  test("serves an ACL user with the manual's rules", async () => {
    const [rules] = /~kernelsmith[^`]+/.exec(readFileSync(inProject("docs/cluster.md"), "utf8"));
    const cluster = await ownCluster(() => ["--user", "me", "on", `>${SECRET}`, ...rules.split(" ")]);
    const redis = `redis://me:${SECRET}@127.0.0.1:${cluster.port}`;
    await cluster.addWorker(["--device", "c"], { url: redis });
    expect((await tune(reporting("1", { ACL: [1] }), { redis })).best.confirmed).toBe(true);
    expect([await cluster.ask((client) => client.acl("LOG")), await cluster.leftovers()]).toEqual([[], []]);
  });

  test("that is too small says so, and is left empty", async () => {
    const cluster = await ownCluster(() => ["--maxmemory", "12mb"]);
    await cluster.addWorker(["--device", "c"]);
    const large = reporting("1", { A: [1] }, { args: { x: input(random(Float32Array, 2 ** 23)) } });
    await expect(tune(large, { redis: cluster.url })).rejects.toThrow(/its maxmemory is too small/);
    await until(async () => (await cluster.leftovers()).length === 0, "Redis to be empty");
  });

  test("over TLS is trusted only by its authority, and may ask for our certificate", async () => {
    const path = folderWith();
    const [cert, key] = [path("cert.pem"), path("key.pem")];
    const subject = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"];
    const request = ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", key, "-out", cert, ...subject];
    execFileSync("openssl", request, { stdio: "ignore" });
    const files = ["--tls-cert-file", cert, "--tls-key-file", key, "--tls-ca-cert-file", cert];
    const cluster = await ownCluster((port) => ["--port", 0, "--tls-port", port, ...files]);
    const bare = `rediss://127.0.0.1:${cluster.port}`;
    expect(await refusalOf(cluster.url)).toMatch(/If it uses TLS, write rediss:/);
    expect(await refusalOf(bare)).toMatch(/self.signed certificate/);
    expect(await refusalOf(`${bare}?ca=${cert}`)).toMatch(/cannot use Redis .*cert=FILE/);
    const url = `${bare}?ca=${cert}&cert=${cert}&key=${key}`;
    await cluster.addWorker(["--device", "c"], { url });
    expect((await tune(problem, { redis: url })).best.timeMs).toBe(1);
  });
});
