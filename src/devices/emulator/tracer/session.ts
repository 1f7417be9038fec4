import { type ChildProcess, spawn } from "node:child_process";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { Failure } from "../../device.js";

/** Gives a part of a buffer. */
export type Pages = (buffer: number, offset: number, bytes: number) => Uint8Array;

const ANSWERS = 3;
const MAX_PRINTED = 1000;

/** A running tracer, which main.cpp describes. */
export class Session {
  private readonly child: ChildProcess;
  private pending: { resolve(answer: never): void; reject(error: Error): void } | undefined;
  private end: Failure | undefined;

  constructor(tracerPath: string, kernelPath: string, pages: Pages) {
    this.child = spawn(tracerPath, [kernelPath], { stdio: ["pipe", "ignore", "pipe", "pipe"] });
    const { child } = this;
    let printed = "";
    child.stderr!.on("data", (bytes: Buffer) => {
      printed = (printed + bytes).slice(-MAX_PRINTED);
    });
    // A broken pipe means that it has ended, which is reported with the cause.
    child.stdin!.on("error", () => {});
    createInterface({ input: child.stdio[ANSWERS] as Readable }).on("line", (line) => {
      // A process that dies may leave half a line.
      if (!line.endsWith("}")) return;
      const answer = JSON.parse(line);
      if (answer.page) child.stdin!.write(pages(...(answer.page as [number, number, number])));
      else this.pending?.resolve(answer as never);
    });
    const fail = (cause: string): void => {
      this.end ??= new Failure("crash", `the tracer ended: ${cause.replace(`${kernelPath}: `, "")}`);
      this.pending?.reject(this.end);
    };
    child.on("error", ({ message }) => fail(message));
    child.on("close", (status, signal) => fail(printed.trim() || signal || `status ${status}`));
  }

  ask<T>(...words: readonly (string | number)[]): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.end) return reject(this.end);
      this.pending = { resolve, reject };
      this.child.stdin!.write(`${words.join(" ")}\n`);
    });
  }

  close(): void {
    this.child.kill("SIGKILL");
  }
}
