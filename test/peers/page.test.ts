import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, chromium, type Page } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { anet, scratchFolder } from "../support.js";

const QUIET = [
  ...["--disable-gpu", "--disable-quic", "--no-first-run"],
  ...["--disable-background-networking", "--disable-component-update", "--disable-sync"],
];
const PATIENCE = { timeout: 30_000 };
// The layout of the canvas, in pixels.
const [RULER, ROW, MARGIN] = [38, 26, 12];

let browser: Browser;

beforeAll(async () => {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!executablePath) throw new Error("chromium is not on the PATH; install it, or set CHROMIUM");
  browser = await chromium.launch({ executablePath, args: QUIET });
});
afterAll(() => browser?.close());

/** Opens the page that a command writes. The test fails if the page logs anything or asks for anything. */
async function open(source: string, command: string, flags: string[] = [], file = "design.anet") {
  const folder = scratchFolder({ [file]: source });
  expect(anet([command, file, ...flags, "--html", "out.html"], folder).stderr).toBe("");
  const url = pathToFileURL(join(folder, "out.html")).href;
  const page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
  const complaints: string[] = [];
  page.on("console", (message) => complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("request", (request) => {
    if (request.url() !== url && !request.url().startsWith("blob:")) complaints.push(request.url());
  });
  onTestFinished(async () => {
    await page.close();
    expect(complaints).toEqual([]);
  });
  await page.goto(url);
  await page.waitForSelector(command === "campaign" ? ".cell" : ".row");
  return { page, folder };
}

const texts = (page: Page, selector: string) => expect.poll(() => page.locator(selector).allTextContents(), PATIENCE);

/** The place of a row's middle at a share of the view. */
async function spot(page: Page, name: string, share: number) {
  const row = (await page.locator(".row .name").allTextContents()).indexOf(name);
  expect(row).toBeGreaterThan(0);
  const width = await page.locator("canvas").evaluate((canvas) => canvas.clientWidth);
  return { x: share * (width - MARGIN), y: RULER + (row + 0.5) * ROW };
}

/** The colours along a stretch of 12 pixels. */
function colours(page: Page, { x, y }: { x: number; y: number }) {
  return page.locator("canvas").evaluate(
    (canvas: HTMLCanvasElement, [left, top]) => {
      // Reading the page's own canvas twice would make the browser log a warning.
      const copy = new OffscreenCanvas(12, 1).getContext("2d") as OffscreenCanvasRenderingContext2D;
      copy.drawImage(canvas, -left, -top);
      const { data } = copy.getImageData(0, 0, 12, 1);
      return [...new Set(Array.from({ length: 12 }, (_, at) => data.slice(4 * at, 4 * at + 3).join()))];
    },
    [Math.round(x), y],
  );
}

const CHAIN = `module Pair (in a, out y) {
  wire middle;
  middle = !a after 100ps;
  y = !middle after 200ps;
}
test "chain" {
  wire a, y, word[8], d_t[2], d_f[2], odd;
  pair: Pair(a, y);
  run {
    wait 200ps;
    a <= 1; word <= 0xA5; d_t <= 0b10; d_f <= 0b01; odd <= 'm;
    wait 400ps;
    d_t <= 0b11; odd <= 'x;
    wait 400ps;
  }
}`;

test("an edge leads to its causes, and the values and the schematic follow the cursor", async () => {
  const { page } = await open(CHAIN, "sim");
  await texts(page, ".row:not(.heading) .name").toEqual(["a", "y", "word", "d", "odd", "a", "y", "middle"]);
  await texts(page, ".row .value").toEqual(["0", "0", "00", "spacer", "0", "0", "0", "1"]);

  const [meta, unknown] = [await spot(page, "odd", 0.33), await spot(page, "odd", 0.83)];
  expect(await colours(page, meta)).toEqual(["217,119,6"]);
  expect(await colours(page, { ...meta, y: meta.y - 4 })).not.toContain("217,119,6");
  expect((await colours(page, unknown)).length).toBeGreaterThan(1);

  const edge = await spot(page, "y", 0.5);
  await page.click("canvas", { position: { ...edge, x: edge.x + 3 } });
  await texts(page, ".step .what").toEqual(["pair.y rose", "pair.middle fell", "a rose"]);
  await texts(page, ".step .when").toEqual(["500ps+200ps", "300ps+100ps", "200ps"]);
  await texts(page, ".step .place").toEqual(["design.anet:4", "design.anet:3", "design.anet:11"]);
  await texts(page, ".step code").toContain("middle = !a after 100ps;");
  await texts(page, ".row .value").toEqual(["1", "1", "A5", "2", "'m", "1", "1", "0"]);
  await page.click("canvas", { position: await spot(page, "d", 0.6), modifiers: ["Shift"] });
  await texts(page, ".readout span").toEqual(["A 500ps", "B 600ps", "Δ 100ps"]);

  await page.click("nav .instance:has-text('pair')");
  await texts(page, ".part.buffer > text").toEqual(["middle 0", "y 1"]);
  await page.click(".step:has-text('a rose') button");
  await texts(page, ".part.buffer > text").toEqual(["middle 1", "y 0"]);
});

test("search, zoom, pan and the keys", async () => {
  const { page } = await open(CHAIN, "sim");
  await page.fill("input", "PA*mid");
  await texts(page, ".row .name").toEqual(["1 found", "pair.middle"]);
  await page.fill("input", "d");
  await texts(page, ".row .name").toEqual(["4 found", "word", "d", "odd", "pair.middle"]);
  await page.click("canvas", { position: await spot(page, "d", 0.2) });
  await page.keyboard.press("ArrowRight");
  await texts(page, ".row .value").toEqual(["A5", "illegal", "'x", "0"]);

  // Halving around 600 ps leaves 300 ps to 800 ps, and the drag makes that 100 ps to 600 ps.
  await page.click("[title^='Zoom in']");
  await texts(page, ".middle > .bar .range").toEqual(["500ps of 1ns in view"]);
  await page.hover("canvas", { position: await spot(page, "word", 0.1) });
  await page.mouse.down();
  await page.hover("canvas", { position: await spot(page, "word", 0.5) });
  await page.mouse.up();
  await page.click("canvas", { position: await spot(page, "pair.middle", 0.4) });
  await texts(page, ".step .what").toEqual(["pair.middle fell", "a rose"]);
});

test("events are listed, and names, messages and source lines stay text", async () => {
  const markup = "</title></script><!--<img src=x onerror=alert(1)>&amp;";
  const source = `test "${markup}" {
    wire a, y;
    y = a after 100ps; // ${markup}
    inject set(a, at = 300ps, width = 30ps);
    run { a <= 0; wait 500ps; assert y == 1, "${markup}"; }
  }`;
  const { page } = await open(source, "sim", [], "<img src=y>.anet");
  expect(await page.title()).toBe(`${markup} – anet`);
  await texts(page, "h1, .badge").toEqual(["FAIL", markup]);
  await texts(page, ".events .when").toEqual(["500ps", "300ps", "330ps"]);
  await texts(page, ".item.failure .what").toEqual([expect.stringContaining(markup)]);
  await texts(page, ".item.hazard .source").toEqual([`<img src=y>.anet:3y = a after 100ps; // ${markup}`]);
  await page.click(".item.fault");
  await texts(page, ".origin").toEqual(["1 step back to a fault, at 300ps"]);
  await texts(page, ".part title").toContainEqual(expect.stringContaining(markup));
  expect(await page.locator("img").count()).toBe(0);
});

test("a foreign net's name stays text", async () => {
  const name = "</script><img>";
  const source = `module top(input a, output \\${name} ); not #1 (\\${name} , a); endmodule`;
  const { page } = await open(`\`timescale 1ps/1ps\n${source}`, "sim", ["--until", "1ns"], "top.v");
  await texts(page, ".row .name").toContain(name);
  await texts(page, ".part .label").toContain(`${name} `);
  expect(await page.locator("img").count()).toBe(0);
});

test("an instance that is too large is not drawn, and says so", async () => {
  const source = `test "long" { wire n[401]; for i in 0..400 { n[i + 1] = !n[i] after 1ps; } run { n[0] <= 1; wait 1ns; } }`;
  const { page } = await open(source, "sim");
  await texts(page, ".sheet").toEqual([expect.stringMatching(/too large.* 401 parts/)]);
});

// A strike on `b` gets through only while `open` is high, from 400 ps to 600 ps.
const GATED = `test "gated" {
  wire a, b, open, y;
  b = a after 10ps;
  y = b & open after 10ps;
  run { a <= 0; wait 400ps; open <= 1; wait 200ps; open <= 0; wait 400ps; }
}`;

test("a campaign's map has each outcome in its place, with a command that replays it", async () => {
  const flags = ["--targets", "b", "--observe", "y", "--from", "50ps", "--to", "850ps", "--step", "100ps"];
  const { page, folder } = await open(GATED, "campaign", [...flags, "--width", "20ps", "--jobs", "1"]);
  const classes = await page.locator(".cell").evaluateAll((cells) => cells.map((cell) => cell.classList[1].slice(6)));
  expect(classes).toEqual(["masked", "masked", "masked", "masked", "wrong", "wrong", "masked", "masked"]);
  await texts(page, "tr:has(.class-wrong) .figure").toEqual(["2", "25.0%", expect.any(String)]);
  await page.click(".cell >> nth=5");
  const command = (await page.textContent(".chosen-cell .command")) ?? "";
  expect(command).toContain("at = 550ps");
  const words = [...command.matchAll(/'(.*?)'|\S+/g)].map(([whole, quoted]) => quoted ?? whole);
  // Two changes each of `open`, `b` and `y`.
  expect(JSON.parse(anet([...words.slice(1), "--json"], folder).stdout).transitions).toBe(6);
});

test("windows lie over the waveforms", async () => {
  const { page } = await open(GATED, "windows", ["--observe", "y", "--targets", "b"]);
  const shaded = async (share: number) => (await colours(page, await spot(page, "b", share))).includes("251,201,196");
  expect([await shaded(0.25), await shaded(0.45), await shaded(0.75)]).toEqual([false, true, false]);
  await texts(page, ".windows .what").toEqual(["b"]);
});
