import type { Page } from "playwright-core";
import { afterAll, beforeEach, expect, test } from "vitest";
import { serve } from "../../examples/web/serve.js";
import { withChromium } from "../support/browser.js";

// Chromium reports WebGPU's uncaptured errors as warnings, which fail a test.
const newPage = withChromium(["--enable-unsafe-webgpu", "--use-webgpu-adapter=swiftshader"]);

let server: Awaited<ReturnType<typeof serve>> | undefined;
let page: Page;

beforeEach(async () => {
  server ??= await serve(0);
  page = await newPage();
});

afterAll(() => server?.close());

const configuration = () => page.locator("td[id]").allTextContents();
const points = () => page.locator("svg circle").count();

async function untilStatus(text: string) {
  await page.locator(`#status:has-text("${text}"), #trouble:visible`).waitFor({ timeout: 80_000 });
  expect(await page.textContent("#trouble")).toBe("");
}

test("the page tunes a product, uses the stored choice after a reload, and forgets it when asked", {
  tags: ["slow"],
}, async () => {
  await page.goto(`${server!.url}?n=50&budget=6`);
  await untilStatus("Tuned");
  expect(await page.textContent("#check")).toBe("Right");
  // No tile divides 50, and every configuration was right.
  expect(await points()).toBe(6);
  expect(await page.isVisible("#cpu")).toBe(true);
  const chosen = await configuration();
  expect(chosen.join()).toMatch(/^\d+(,\d+){4}$/);

  await page.reload();
  await untilStatus("stored choice");
  expect(await configuration()).toEqual(chosen);
  expect(await page.textContent("#check")).toBe("Right");
  expect(await points()).toBe(0);

  await page.getByRole("button", { name: "Forget stored results" }).click();
  await untilStatus("Tuning");
  expect(await page.textContent("svg circle")).toContain("GROUP_X=8, GROUP_Y=8, WORK_X=1, WORK_Y=1, TILE_K=8");
});

test("without WebGPU the page says so", async () => {
  await page.addInitScript("delete Navigator.prototype.gpu");
  await page.goto(server!.url);
  expect(await page.getByRole("alert").textContent()).toContain("has no WebGPU");
  expect(await page.isVisible("#demo")).toBe(false);
});
