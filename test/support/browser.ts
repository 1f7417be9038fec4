import { type Browser, chromium as launcher } from "playwright-core";
import { afterAll, expect, onTestFinished } from "vitest";
import { chromium, needsChromium } from "./needs.js";

const QUIET = [
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

/** Gives a function that opens a page for one test. Whatever the page logs as an error or a warning fails the test. */
export function withChromium(args = []) {
  needsChromium();
  let browser: Browser | undefined;
  afterAll(() => browser?.close());
  return async (options = {}) => {
    browser ??= await launcher.launch({ executablePath: chromium, args: [...QUIET, ...args] });
    const page = await browser.newPage(options);
    const errors: string[] = [];
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("console", (message) => ["error", "warning"].includes(message.type()) && errors.push(message.text()));
    onTestFinished(async () => {
      await page.close();
      expect(errors).toEqual([]);
    });
    return page;
  };
}
