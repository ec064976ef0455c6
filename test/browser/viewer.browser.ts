/** The page that `toHtml` makes, opened from a file with the network off. */
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import * as lz from "lazuli";
import { profile, toHtml } from "lazuli/inspect";
import { afterAll, afterEach, expect, test } from "vitest";
import { AWKWARD, awkward, KEYS, meanByKey, VALUES } from "../inspect/programs.js";
import { launchChromium, openPage } from "./chromium.js";

const folder = mkdtempSync(join(tmpdir(), "lazuli-viewer-"));
const browser = await launchChromium();
const offline = await browser.newContext({ offline: true });
const opened = [];

afterEach(() => expect(opened.splice(0).flatMap(({ errors }) => errors)).toEqual([]));
afterAll(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

async function open(html) {
  const file = join(folder, "page.html");
  writeFileSync(file, html);
  opened.push(await openPage(offline, pathToFileURL(file).href));
  return opened.at(-1).page;
}

const measured = profile(meanByKey, KEYS, VALUES);
const query = toHtml(measured.explanation, { profile: measured });
const nodeOf = (page, text) => page.locator(".shown .node", { hasText: text }).first();

test("a click shows a node's type, its sizes and its kernel", async () => {
  const page = await open(query);
  expect(await page.locator(".shown .time").count()).toBeGreaterThan(0);
  await nodeOf(page, "divide").click();
  const details = await page.textContent("#details");
  for (const part of ["float64[u1]", "u1 = 2", "uniqueAll", "for inner < u1:", " ms"]) {
    expect(details).toContain(part);
  }
  await page.keyboard.press("Escape");
  await page.locator("#details button", { hasText: "unique" }).click();
  expect(await page.textContent("#details")).toMatch(/Kernel \d: unique.*method/s);
});

test("the stages show what each pass changed", async () => {
  const x = lz.asarray([1, -2, 3]);
  const page = await open(toHtml(lz.explain(x.get(x.gt(0)).sum()), { stage: "traced" }));
  expect(await nodeOf(page, "select").isVisible()).toBe(true);
  await page.keyboard.press("ArrowRight");
  expect(await page.textContent("#details")).toContain("no change");
  await page.locator("nav button").last().click();
  expect(await nodeOf(page, "select").count()).toBe(0);
  expect(await page.textContent(".shown .node.added")).toContain("where");
  expect(await page.textContent("#details")).toMatch(/predicated-reduce.*Removed.*select/s);
});

test("dragging pans, the wheel zooms, and Fit undoes both", async () => {
  const page = await open(query);
  await page.click("#fit");
  const box = () => nodeOf(page, "divide").boundingBox();
  const first = await box();
  await page.mouse.move(20, 200);
  await page.mouse.down();
  await page.mouse.move(70, 170);
  await page.mouse.up();
  expect(await box()).toMatchObject({
    x: expect.closeTo(first.x + 50),
    y: expect.closeTo(first.y - 30),
  });
  await page.mouse.wheel(0, -300);
  await expect.poll(async () => (await box()).width).toBeGreaterThan(1.5 * first.width);
  await page.click("#fit");
  expect(await box()).toEqual(first);
});

test("at 500 nodes none overlap, and a search finds one and brings it into view", async () => {
  const layer = (x, weights) => x.add(lz.nn.softmax(lz.tanh(x.matmul(weights))));
  const loss = (all, x) => lz.sort(all.reduce(layer, x)).mul(x).sum();
  const weights = Array.from({ length: 16 }, () => lz.ones([8, 8]));
  const page = await open(toHtml(lz.jit(lz.grad(loss)).explain(weights, lz.ones([4, 8]))));
  const boxes = await page.$$eval(".shown .node", (nodes) =>
    nodes.map((node) => node.getBoundingClientRect().toJSON()),
  );
  const overlap = (a, b) =>
    a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  expect(boxes.length).toBeGreaterThan(480);
  expect(boxes.filter((a) => boxes.some((b) => a !== b && overlap(a, b)))).toEqual([]);

  await page.fill("#search", "TANH");
  expect(await page.textContent("#matches")).toBe("16 found");
  await page.fill("#search", "argsort");
  await page.keyboard.press("Enter");
  const found = await page.locator(".shown .node.selected").boundingBox();
  expect(found.y).toBeGreaterThan(0);
  expect(found.y).toBeLessThan(page.viewportSize().height);
});

test("it follows the colour scheme", async () => {
  const page = await open(query);
  const brightness = async (colorScheme) => {
    await page.emulateMedia({ colorScheme });
    const colour = await page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    return Number(colour.match(/\d+/)[0]);
  };
  expect(await brightness("light")).toBeGreaterThan(200);
  expect(await brightness("dark")).toBeLessThan(50);
});

test("users' text stays text", async () => {
  const page = await open(toHtml(awkward.explain(["a"]), { title: AWKWARD }));
  await nodeOf(page, "select").click();
  expect(await page.textContent("h1")).toBe(AWKWARD);
  await page.locator(".shown .node.input").first().click();
  expect(await page.textContent("#details h2")).toContain(AWKWARD);
  expect(await page.locator("img").count()).toBe(0);
});
