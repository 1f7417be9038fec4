import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { cacheFolder } from "../files/cache-bound.js";
import { makeScratch, removeScratch } from "../files/scratch.js";

/** A child process that leaves nothing behind, however it or its parent ends. */
export interface Confined {
  readonly child: ChildProcess;
  /** Ends the child and all that it started. */
  kill(): void;
  /** Settles once it has ended and its files are gone, with how it ended. */
  readonly ended: Promise<string>;
}

const CHILD = fileURLToPath(new URL("child.js", import.meta.url));
const POSIX = process.platform !== "win32";

/**
 * Waits for its input to close, which happens even when the tuner gets SIGKILL. The child cannot do this for itself:
 * it may be stuck in native code. Windows ends the children of a dead process unasked.
 */
const WATCHDOG = 'read line; kill -s KILL -- "-$1"; rm -rf -- "$2" || { sleep 1; rm -rf -- "$2"; }';

/** Its output may stay open after it has died, if something that it started has left its process group. */
const DRAIN_MS = 200;

const SIGNALS: Readonly<Record<string, string>> = {
  SIGSEGV: "a segmentation fault",
  SIGBUS: "a bus error",
  SIGILL: "an illegal instruction",
  SIGTRAP: "a trap",
  SIGFPE: "an arithmetic fault",
  SIGABRT: "an abort",
  SIGKILL: "a kill, perhaps for want of memory",
};

export function startConfined(home: string): Confined {
  const builds = cacheFolder(home);
  const scratch = makeScratch(home);
  const command = [process.execPath, CHILD, builds, scratch];
  // A core dump would take seconds to write, and stay in the user's folder.
  const words = POSIX ? ["/bin/sh", "-c", 'ulimit -c 0; exec "$@"', "sh", ...command] : command;
  // In its own process group, it does not get the terminal's Ctrl-C, and one signal reaches its compilers too.
  const options: SpawnOptions = { detached: POSIX, env: { ...process.env, TMPDIR: scratch } };
  const child = spawn(words[0]!, words.slice(1), { ...options, stdio: ["ignore", "pipe", "pipe", "ipc", "pipe"] });
  const watchdog =
    POSIX && child.pid
      ? spawn("/bin/sh", ["-c", WATCHDOG, "sh", String(child.pid), scratch], {
          detached: true,
          stdio: ["pipe", "ignore", "ignore"],
        })
      : undefined;
  const watchdogEnded = watchdog && once(watchdog, "exit").catch(() => {});

  let gone = false;
  const kill = (): void => {
    try {
      if (!gone && child.pid) process.kill(POSIX ? -child.pid : child.pid, "SIGKILL");
    } catch {
      // Nothing was left to kill.
    }
  };
  const closed = new Promise((resolve) => child.once("close", resolve));
  const exited = new Promise<string>((resolve) => {
    child.once("exit", (status, signal) => resolve(describeEnd(status, signal)));
    child.on("error", (error) => child.pid ?? resolve(`could not start: ${error.message}`));
  });
  const ended = exited.then(async (how) => {
    kill();
    gone = true;
    await Promise.race([closed, new Promise((resolve) => setTimeout(resolve, DRAIN_MS).unref())]);
    for (const stream of child.stdio) stream?.destroy();
    removeScratch(scratch);
    watchdog?.kill("SIGKILL");
    await watchdogEnded;
    return how;
  });
  return { child, kill, ended };
}

function describeEnd(status: number | null, signal: string | null): string {
  return signal ? `ended with ${SIGNALS[signal] ?? "a signal"} (${signal})` : `exited with status ${status}`;
}
