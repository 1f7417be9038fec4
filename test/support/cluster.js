// A Redis server of one's own on loopback, and workers on it. The benchmarks use these too.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { Redis } from "ioredis";

const MAIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

export async function until(condition, what = String(condition)) {
  for (const ends = Date.now() + 120_000; !(await condition()); await sleep(25))
    if (Date.now() > ends) throw new Error(`waited in vain for ${what}`);
}

/** Starts a program. `output` grows as it prints, and `ended` gives its exit status. */
function launch(command, words, options) {
  const child = spawn(command, words, { stdio: ["ignore", "pipe", "pipe"], ...options });
  const running = { child, output: "", isAlive: true };
  for (const stream of [child.stdout, child.stderr])
    stream.on("data", (text) => {
      running.output += text;
    });
  running.ended = once(child, "exit").then(([status]) => {
    running.isAlive = false;
    return status;
  });
  running.kill = (signal = "SIGKILL") => {
    child.kill(signal);
    return running.ended;
  };
  return running;
}

export class Cluster {
  folder = mkdtempSync(join(tmpdir(), "kernelsmith-cluster-"));
  workers = [];
  isClosed = false;

  /** `settings` gives Redis's further arguments for a port. `access` is what a client then needs. */
  static async open(settings = () => [], access = {}) {
    const cluster = new Cluster();
    const port = await freePort();
    Object.assign(cluster, { port, access, url: `redis://127.0.0.1:${port}`, settings: settings(port) });
    await cluster.startRedis();
    return cluster;
  }

  async startRedis() {
    const words = ["--bind", "127.0.0.1", "--port", this.port, "--save", "", "--dir", this.folder, ...this.settings];
    const redis = launch("redis-server", words.map(String));
    this.redis = redis;
    await until(() => /Ready to accept/i.test(redis.output) || !redis.isAlive);
    if (!redis.isAlive) throw new Error(`Redis did not start:\n${redis.output}`);
  }

  /** With a store and a working folder of its own. */
  spawnWorker(words = [], { env = {}, url = this.url, wrapper = [] } = {}) {
    const home = mkdtempSync(join(this.folder, "worker-"));
    const [command, ...rest] = [...wrapper, process.execPath, MAIN, "worker", "--redis", url, ...words];
    const worker = launch(command, rest, { cwd: home, env: { ...process.env, KERNELSMITH_HOME: home, ...env } });
    this.workers.push(Object.assign(worker, { home }));
    return worker;
  }

  async addWorker(words, options) {
    const worker = this.spawnWorker(words, options);
    await until(() => worker.output.includes("is ready") || !worker.isAlive);
    if (!worker.isAlive) throw new Error(`the worker did not start:\n${worker.output}`);
    return worker;
  }

  /** Starts a worker, and another whenever it has died. */
  async keepWorker(words, options) {
    while (!this.isClosed) await this.spawnWorker(words, options).ended;
  }

  async ask(question) {
    const client = new Redis({ host: "127.0.0.1", port: this.port, ...this.access });
    try {
      return await question(client);
    } finally {
      client.disconnect();
    }
  }

  /** All but the board of living workers. */
  async leftovers() {
    return (await this.ask((client) => client.keys("*"))).filter((key) => key !== "kernelsmith:workers");
  }

  async close() {
    this.isClosed = true;
    await Promise.all([...this.workers, this.redis].map((each) => each.kill()));
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 10 });
  }
}
