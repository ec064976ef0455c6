import { readFileSync } from "node:fs";
import { join } from "node:path";
import { tableFromIPC } from "apache-arrow";
import { build, preview } from "vite";
import { expect, inject, onTestFinished, test } from "vitest";
import { datasetPath } from "../../examples/datasets.js";
import { launchChromium, openPage } from "./chromium.js";

const flights = tableFromIPC(readFileSync(datasetPath("flights-200k.arrow")));
const [time, delay] = ["time", "delay"].map((name) => flights.getChild(name).toArray());

function lateByHour(minutes) {
  const counts = Array(24).fill(0);
  for (const [row, hour] of time.entries()) if (delay[row] > minutes) counts[Math.floor(hour)]++;
  return counts;
}

test("the example page draws the late flights as the slider moves", async () => {
  const outDir = join(inject("installed").scratch, "example");
  const config = {
    root: "examples/browser",
    logLevel: "error",
    build: { outDir, emptyOutDir: true },
  };
  await build(config);
  const [server, browser] = [
    await preview({ ...config, preview: { port: 0 } }),
    await launchChromium(),
  ];
  onTestFinished(() => Promise.all([browser.close(), server.close()]));

  const { page, errors } = await openPage(browser, server.resolvedUrls.local[0]);
  await page.locator("#elapsed", { hasText: "ms" }).waitFor({ timeout: 90_000 });
  for (const minutes of [0, 120, 480]) {
    await page.locator("#minutes").fill(`${minutes}`);
    const drawn = await page
      .locator("#chart li")
      .evaluateAll((bars) => bars.map((bar) => Number(bar.dataset.count)));
    expect(drawn).toEqual(lateByHour(minutes));
  }
  expect(errors).toEqual([]);
});
