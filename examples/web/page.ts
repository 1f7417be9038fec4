/// <reference lib="dom" />
import { openTuner } from "kernelsmith/web";
import { matmulAt } from "./matmul.js";
import { Matrices } from "./matrices.js";
import { giveUp, say, View } from "./view.js";

const query = new URLSearchParams(location.search);
const BUDGET = Number(query.get("budget") ?? 20);

/** Where the browser keeps this kernel's results. */
let store: string | undefined;

/** Multiplies again and again, as an application would, until the kernel has tuned itself. */
async function multiply(device: GPUDevice, n: number, signal: AbortSignal): Promise<void> {
  const view = new View(n, BUDGET);
  const matrices = new Matrices(device, n);
  const tuner = openTuner(device);
  const matmul = tuner.kernel(matmulAt, {
    budget: BUDGET,
    onEvent({ kind, result }) {
      if (kind === "tried" || kind === "improved") view.add(result, kind === "improved");
    },
  });
  try {
    for (let calls = 1; !signal.aborted; calls++) {
      await matmul(matrices.buffers, { n });

      store = matmul.store;
      const choice = matmul.choices().find(({ size }) => size.n === n)!;
      if (calls === 1 && choice.state !== "tuned") view.add({ ...choice, status: "ok" }, true);
      view.show(choice);
      if (choice.state === "tuned") {
        say("check", (await matrices.holdProduct()) ? "Right" : "Wrong");
        view.finish(choice);
        return;
      }
      // A call may resolve once it is submitted, so without this, calls could pile up on the queue.
      await device.queue.onSubmittedWorkDone();
      await new Promise(requestAnimationFrame);
    }
  } finally {
    await tuner.close();
    matrices.destroy();
  }
}

async function start(): Promise<void> {
  const adapter = await navigator.gpu?.requestAdapter({ powerPreference: "high-performance" });
  if (!adapter) {
    const reason = navigator.gpu ? "This browser found no WebGPU adapter" : "This browser has no WebGPU on this page";
    return giveUp(`${reason}. Use one that supports it, with graphics acceleration on, over HTTPS or on localhost.`);
  }
  const requiredFeatures: GPUFeatureName[] = adapter.features.has("timestamp-query") ? ["timestamp-query"] : [];
  const device = await adapter.requestDevice({ requiredFeatures });
  void device.lost.then(() => giveUp("The GPU device was lost. Reload the page to carry on from the stored results."));

  const { vendor, architecture, isFallbackAdapter } = adapter.info;
  const clock = requiredFeatures.length > 0 ? "timestamp queries" : "the wall clock";
  say("adapter", `Running on ${`${vendor} ${architecture}`.trim() || "an unnamed GPU"}, timed by ${clock}.`);
  if (isFallbackAdapter) say("cpu", "CPU adapter: these speeds say nothing about a GPU.");

  const picker = document.querySelector("select")!;
  picker.value = query.get("n") ?? "";
  picker.value ||= isFallbackAdapter ? "50" : "1001";

  let [running, controller] = [Promise.resolve(), new AbortController()];
  // A run stores results until it has ended, so forgetting them must wait for that.
  const restart = (forget: boolean): void => {
    controller.abort();
    controller = new AbortController();
    const { signal } = controller;
    running = running
      .then(() => {
        if (forget && store) localStorage.removeItem(store);
        return multiply(device, Number(picker.value), signal);
      })
      .catch(fail);
  };
  picker.addEventListener("change", () => {
    query.set("n", picker.value);
    history.replaceState(null, "", `?${query}`);
    restart(false);
  });
  document.querySelector("button")!.addEventListener("click", () => restart(true));
  restart(false);
}

function fail(error: Error): void {
  giveUp(`Tuning stopped: ${error.message}`);
}

start().catch(fail);
