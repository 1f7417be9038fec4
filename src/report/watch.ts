import { once } from "node:events";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError, messageOf } from "../errors/input-error.js";
import type { Result } from "../problem/result.js";
import type { Plan } from "../tuning/progress.js";
import type { Tuning } from "../tuning/tuning.js";
import { documentOf, packed } from "./document.js";
import type { View } from "./view.js";
import { type Reportable, viewOf } from "./view-of.js";

const LOOPBACK = "127.0.0.1";
/** Any port will do, since SSH may forward another. Any other name means that a web site has pointed its own at us. */
const OWN_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;
const LEAST_PAUSE_MS = 250;
/** A result that came too soon for an update is shown when no other has followed for this long. */
const SILENCE_MS = 1500;
/** The most of a run's time that goes into keeping pages up to date. */
const SHARE_OF_TIME = 0.05;
/** How long a page has to begin listening, or to take the last view. */
const PARTING_MS = 3000;
const HEADERS = { "cache-control": "no-store", "x-content-type-options": "nosniff" };

/** Serves the report of a run while it goes on. It does no work unless a page is open. */
export class Watch {
  private readonly server: Server = createServer((request, response) => this.answer(request, response));
  private readonly pages = new Set<ServerResponse>();
  private readonly results: Result[] = [];
  private run: Reportable = { parameters: [], results: [] };
  private count: number = 0;
  private ended: boolean = false;
  private latest: View | undefined;
  /** Settles when the page that was served last has begun to listen, or has had its time to. */
  private arrival: Promise<unknown> = Promise.resolve();
  private arrived: () => void = () => {};
  private dueAt: number = 0;
  private straggler: NodeJS.Timeout | undefined;

  /** Gives the page's address. Port 0 is any free one. */
  async listen(port: number = 0): Promise<string> {
    if (port > 65_535) throw new InputError(`a port is at most 65535, not ${port}.`);
    await once(this.server.listen(port, LOOPBACK), "listening").catch((error: NodeJS.ErrnoException) => {
      const cause = error.code === "EADDRINUSE" ? "it is in use" : messageOf(error);
      throw new InputError(`cannot serve on port ${port}: ${cause}. Choose another, or leave it out.`);
    });
    return `http://${LOOPBACK}:${(this.server.address() as AddressInfo).port}/`;
  }

  start({ kernel, device, size, goal, parameters, checked, space, count }: Plan): void {
    const facts = { kernel, device: device.name, size, goal, parameters, checked, spaceSize: space.launchable };
    this.run = { ...facts, results: this.results };
    this.count = count;
    this.changed();
  }

  /** Call it between measurements, where the analysis disturbs no timing. */
  add(result: Result): void {
    this.results.push(result);
    this.changed();
  }

  /** Open pages get the end of the run, and keep it. */
  async close(tuning: Tuning): Promise<void> {
    this.run = tuning;
    await this.arrival;
    this.ended = true;
    this.changed();
    const partings = [...this.pages].map((page) => once(page.end(), "close"));
    await Promise.race([Promise.allSettled(partings), sleep(PARTING_MS, undefined, { ref: false })]);
    this.server.close();
    this.server.closeAllConnections();
  }

  private changed(): void {
    this.latest = undefined;
    clearTimeout(this.straggler);
    if (this.ended || performance.now() >= this.dueAt) this.update();
    else this.straggler = setTimeout(() => this.update(), SILENCE_MS).unref();
  }

  private update(): void {
    // A page that has not yet taken the last view skips this one.
    const ready = [...this.pages].filter((page) => this.ended || !page.writableNeedDrain);
    if (ready.length === 0) return;
    const started = performance.now();
    const event = this.event();
    for (const page of ready) page.write(event);
    this.dueAt = started + Math.max(LEAST_PAUSE_MS, (performance.now() - started) / SHARE_OF_TIME);
  }

  private view(): View {
    const { run, count, ended } = this;
    this.latest ??= { ...viewEvenIfRefused(run), live: { done: run.results.length, count, ended } };
    return this.latest;
  }

  private event(): string {
    return `data: ${packed(this.view())}\n\n`;
  }

  private answer({ method, url = "", headers }: IncomingMessage, response: ServerResponse): void {
    const begin = (status: number, type: string): ServerResponse =>
      response.writeHead(status, { ...HEADERS, "content-type": `${type}; charset=utf-8` });
    const [path] = url.split("?");
    if (!OWN_HOST.test(headers.host ?? "")) begin(403, "text/plain").end(`Open this as ${LOOPBACK} or localhost.\n`);
    else if (method !== "GET" && method !== "HEAD") begin(405, "text/plain").end("This page can only be read.\n");
    else if (path === "/") this.serve(begin(200, "text/html"));
    else if (path === "/events") this.subscribe(begin(200, "text/event-stream"));
    else begin(404, "text/plain").end("There is only the report, at /.\n");
  }

  private serve(page: ServerResponse): void {
    page.end(documentOf(this.view()));
    this.arrival = new Promise<void>((resolve) => {
      this.arrived = resolve;
      setTimeout(resolve, PARTING_MS).unref();
    });
  }

  private subscribe(page: ServerResponse): void {
    this.pages.add(page);
    this.arrived();
    page.on("close", () => this.pages.delete(page));
    page.write(this.event());
  }
}

/** Watching must never end a run, as it would while no result has an objective's metric yet. */
function viewEvenIfRefused(run: Reportable): View {
  try {
    return viewOf([run], {});
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return viewOf([{ ...run, goal: undefined, warnings: [`Shown by time, since ${messageOf(error.cause)}`] }], {});
  }
}
