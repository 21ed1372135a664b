import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

const DESKTOP = { viewport: { width: 1200, height: 940 } };
const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true, deviceScaleFactor: 2 };
const OFFLINE = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"];

const scratch = mkdtempSync(join(tmpdir(), "geoassign-browser-"));
const sample = (name) => fileURLToPath(new URL(`../../crates/geoassign/samples/${name}`, import.meta.url));
const geoassign = (...words) => execFileSync(process.env.GEOASSIGN, [...words, "--quiet"], { maxBuffer: 1 << 30 });
let browser;

before(async () => {
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: OFFLINE });
});

after(async () => {
  await browser?.close();
  rmSync(scratch, { recursive: true });
});

function file(name, content) {
  writeFileSync(join(scratch, name), content);
  return join(scratch, name);
}

/** Runs the command and hands its report to `check`. Any error, dialog or request fails the test, but for requests to `server`. */
async function withReport(name, words, device, check, server = null) {
  const out = join(scratch, name);
  geoassign(...words, "--out", out);
  const address = pathToFileURL(join(out, "report.html")).href;
  const page = await browser.newPage({ ...device, offline: !server });
  const faults = [];
  page.on("console", (message) => ["error", "warning"].includes(message.type()) && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push("a dialog opened") && dialog.dismiss());
  page.on("request", (request) => request.url() === address || (server && request.url().startsWith(server)) || faults.push(`fetched ${request.url()}`));
  await page.goto(address);
  await nextFrame(page);
  assert.deepEqual(faults, []);
  await check(page, out);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), device.viewport.width);
  assert.doesNotMatch(await page.locator("main").innerHTML(), /NaN|undefined|Infinity/);
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true });
  await page.close();
  assert.deepEqual(faults, []);
}

const nextFrame = (page) => page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
const picture = (page) => page.locator(".map > canvas").evaluate((canvas) => canvas.toDataURL());
const text = (page, selector) => page.locator(selector).first().innerText();
const rows = (out, name) => readFileSync(join(out, name), "utf8").trim().split(/\r?\n/).slice(1).map((line) => line.split(","));

async function tipOf(page, id) {
  await page.getByLabel("Find by id").fill(id);
  const tip = await text(page, ".tip");
  await page.getByLabel("Find by id").fill("");
  return tip;
}

for (const [name, device] of Object.entries({ desktop: DESKTOP, phone: PHONE, dark: { ...DESKTOP, colorScheme: "dark" } })) {
  test(`a replay plays, pauses and slides (${name})`, () =>
    withReport(`track-${name}`, ["track", sample("fleet.csv")], device, async (page) => {
      await page.getByLabel("Time", { exact: true }).fill("0");
      const [first, start] = [await picture(page), await text(page, "output")];
      await page.getByRole("button", { name: "Play" }).click();
      await page.waitForFunction(() => document.querySelector("[type=range]").valueAsNumber >= 2);
      await page.getByRole("button", { name: "Pause" }).click();
      const paused = await picture(page);
      assert.notEqual(paused, first);
      await nextFrame(page);
      assert.equal(await picture(page), paused);

      await page.getByLabel("Time", { exact: true }).fill("0");
      assert.equal(await picture(page), first);
      await page.getByLabel("Time", { exact: true }).fill("150");
      assert.notEqual(await text(page, "output"), start);
      assert.notEqual(await picture(page), first);
      assert.match(await text(page, ".scale"), /^[\d.,]+ k?m$/);
      assert.equal(await page.locator("svg.chart").count(), 2);
      await page.getByLabel("Time", { exact: true }).blur();
    }));
}

test("a click on a chart moves the replay", () =>
  withReport("seek", ["track", sample("fleet.csv")], DESKTOP, async (page) => {
    await page.locator("svg.chart").first().click();
    const share = await page.getByLabel("Time", { exact: true }).evaluate((slider) => slider.value / slider.max);
    assert.ok(Math.abs(share - 0.5) < 0.1, `${share}`);
  }));

test("limits show as ranges, loads, backups and the unserved", () =>
  withReport("limits", ["place", sample("towns.csv"), "--range", "18", "--backup", "--capacity", "60", "--max-facilities", "14"], DESKTOP, async (page, out) => {
    const assignment = rows(out, "assignment.csv");
    const [client, facility, , backup] = assignment.find(([id, server]) => server && id !== server);
    assert.ok((await tipOf(page, client)).includes(`backup ${backup}`));
    assert.match(await tipOf(page, facility), /load [\d.]+ of 60/);
    assert.match(await tipOf(page, assignment.find(([, server]) => !server)[0]), /Unserved/);
    assert.match(await text(page, ".legend"), /Unserved\s+Backup\s+Range/);
  }));

test("a replay under limits shows the range, backups and the unserved", () =>
  withReport("links", ["track", sample("fleet.csv"), "--range", "3000", "--backup", "--max-facilities", "6"], DESKTOP, async (page) => {
    assert.match(await text(page, ".legend"), /Unserved\s+Backup\s+Range/);
  }));

test("the map agrees with assignment.csv, and zooms", () =>
  withReport("place", ["place", sample("towns.csv")], DESKTOP, async (page, out) => {
    const assignment = rows(out, "assignment.csv");
    const [client, facility] = assignment.find(([id, server]) => id !== server);
    const clients = assignment.filter(([, server]) => server === facility).length - 1;
    assert.ok((await tipOf(page, client)).includes(`Client of ${facility}`));
    assert.ok((await tipOf(page, facility)).includes(`Facility with ${clients} client`));
    const scale = await text(page, ".scale");
    for (let click = 0; click < 2; click++) await page.getByLabel("Zoom in").click();
    assert.notEqual(await text(page, ".scale"), scale);
    await page.getByLabel("Show everything").click();
    assert.equal(await text(page, ".scale"), scale);
  }));

test("hovering or tapping names a node, and markup in its id stays text", async () => {
  const id = "</script><!--<script><img src=x onerror=alert(1)>{{script}}";
  const words = ["place", file("<b>.csv", `id,x,y\n${id},3,4\n`), "--cost", "1"];
  for (const [device, point] of [[DESKTOP, "hover"], [PHONE, "tap"]]) {
    await withReport(`markup-${point}`, words, device, async (page) => {
      assert.ok(await page.locator(".tip").isHidden());
      await page.locator(".map > canvas")[point]();
      assert.equal(await text(page, ".tip b"), id);
      assert.ok((await text(page, ".command")).includes("<b>.csv"));
      assert.equal(await page.locator("img").count(), 0);
    });
  }
});

test("crews and buried treasures are marked", () =>
  withReport("unearth", ["unearth", sample("dig.csv"), "--range", "1"], DESKTOP, async (page, out) => {
    const crews = rows(out, "assignment.csv");
    const treasures = rows(sample(""), "dig.csv").filter(([kind]) => kind === "treasure").map(([, id]) => id);
    const buried = treasures.find((id) => crews.every(([, treasure]) => treasure !== id));
    assert.ok((await tipOf(page, crews[0][0])).includes(`In the crew of ${crews[0][1]}`));
    assert.match(await tipOf(page, buried), /Left buried\s+Weight \d+/);
  }));

test("input without coordinates gets a table", () =>
  withReport("matrix", ["place", file("matrix.txt", "0 1 9 9\n1 0 9 9\n9 9 0 1\n9 9 1 0\n"), "--format", "matrix", "--cost", "3"], PHONE, async (page) => {
    assert.equal(await page.locator(".map").count(), 0);
    assert.equal(await page.locator(".scroll").first().locator("tbody tr").count(), 2);
  }));

for (const [name, device] of Object.entries({ desktop: DESKTOP, phone: PHONE })) {
  test(`a comparison lists each method (${name})`, () =>
    withReport(`compare-${name}`, ["compare", sample("fleet.csv"), "--methods", "steady,resolve,mettu-plaxton"], device, async (page) => {
      const methods = await page.locator(".scroll td:first-child").allInnerTexts();
      assert.deepEqual(methods, ["steady", "resolve", "mettu-plaxton"]);
    }));
}

test("a link across the antimeridian does not sweep over the map", () =>
  withReport("world", ["place", file("world.csv", "id,lon,lat\nw,-175,0\ne,175,0\nn,0,60\ns,0,-60\n"), "--cost", "2e6"], DESKTOP, async (page) => {
    assert.match(await tipOf(page, "e") + await tipOf(page, "w"), /Client of/);
    const inked = await page.locator(".map > canvas").evaluate((canvas) =>
      canvas.getContext("2d").getImageData(canvas.width / 2, canvas.height / 2 - 9, 1, 18).data.some(Boolean));
    assert.equal(inked, false);
  }));

test("a run of one instant has a map and no player", () =>
  withReport("instant", ["track", file("instant.csv", "id,time,x,y\na,5,0,0\nb,5,0,0\n"), "--cost", "1"], DESKTOP, async (page) => {
    assert.match(await tipOf(page, "a"), /Facility with 1 client|Client of b/);
    assert.equal(await page.locator(".player").count(), 0);
  }));

test("a large run is thinned, says so and stays under 20 MB", () => {
  const input = file("large.csv", geoassign("generate", "waypoint", "--nodes", "20000", "--samples", "4"));
  return withReport("large", ["track", input, "--method", "mettu-plaxton"], DESKTOP, async (page, out) => {
    assert.ok(statSync(join(out, "report.html")).size < 20e6);
    assert.match(await text(page, ".caption"), /Thinned/);
  });
});

test("a replay opens on a typical moment", () => {
  const late = Array.from({ length: 9 }, (_, node) => `n${node},${node + 1},${node},0\nn${node},100,${node},1\n`);
  return withReport("typical", ["track", file("late.csv", `id,time,x,y\na,0,0,5\na,100,0,5\n${late.join("")}`), "--cost", "9"], DESKTOP, async (page) => {
    assert.match(await text(page, "output"), /10 nodes/);
  });
});

/** The pixel of the map that a node is drawn at, from where its tip points. */
async function across(page, id) {
  await page.getByLabel("Find by id").fill(id);
  const x = await page.locator(".tip").evaluate((tip) => tip.offsetLeft + tip.offsetWidth / 2);
  await page.getByLabel("Find by id").fill("");
  return x;
}

for (const [name, table, label] of [
  ["region", "id,lon,lat\nw,-74.31,40.5\nm,-74,40.7\ne,-73.72,40.9\n", /^74\.00?°W$/],
  ["antimeridian", "id,lon,lat\nw,178.2,-18\nm,180,-17\ne,-178.1,-16\n", /^180(\.0)?°$/],
  ["globe", "id,lon,lat\nw,-120,-40\nm,0,10\ne,150,50\n", /^0°$/],
  ["plane", "id,x,y\nw,-1230,0\nm,0,300\ne,2340,900\n", /^0$/],
]) {
  test(`the graticule runs through a node at a round place (${name})`, () =>
    withReport(`graticule-${name}`, ["place", file(`${name}.csv`, table), "--cost", "1"], DESKTOP, async (page) => {
      const line = await page.locator(".meridian").filter({ hasText: label }).evaluate((span) => span.offsetLeft);
      assert.ok(Math.abs(line - (await across(page, "m"))) < 3);
      assert.ok((await page.locator(".parallel").count()) >= 2);
      assert.ok(await page.locator(".backdrop canvas").evaluate((canvas) => canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.some(Boolean)));
    }));
}

test("a map around the pole has meridians on all sides", () =>
  withReport("pole", ["place", file("pole.csv", "id,lon,lat\na,0,86\nb,120,86\nc,-120,86\n"), "--cost", "1"], DESKTOP, async (page) => {
    const meridians = (await page.locator(".meridian").allInnerTexts()).join();
    assert.match(meridians, /E.*W|W.*E/);
  }));

test("tiles come from their server, lie where they belong, and are credited", async () => {
  // A world that is red west of Greenwich, blue east of it, and green south of the equator.
  const server = createServer((request, response) => {
    const [level, column, row] = request.url.slice(1).split("/").map(Number);
    const fill = row >= 2 ** (level - 1) ? "#0f0" : column < 2 ** (level - 1) ? "#f00" : "#00f";
    response.writeHead(200, { "content-type": "image/svg+xml" });
    response.end(`<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"><rect width="256" height="256" fill="${fill}"/></svg>`);
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  const [origin, credit] = [`http://127.0.0.1:${server.address().port}/`, "<b>Our</b> map"];
  const words = ["place", file("gulf.csv", "id,lon,lat\nw,-3,-1\nm,0,0.01\ne,1,1\n"), "--cost", "1", "--tiles", `${origin}{z}/{x}/{y}`, "--attribution", credit];
  try {
    await withReport("tiles", words, DESKTOP, async (page) => {
      await page.waitForLoadState("networkidle");
      assert.equal(await text(page, ".credit"), credit);
      // Another server's pictures cannot be read from the canvas, but can from a screenshot.
      const shot = (await page.locator(".map").screenshot()).toString("base64");
      const strongest = await page.evaluate(async ([png, x]) => {
        const image = Object.assign(new Image(), { src: `data:image/png;base64,${png}` });
        await image.decode();
        const pen = new OffscreenCanvas(image.width, image.height).getContext("2d", { willReadFrequently: true });
        pen.drawImage(image, 0, 0);
        return [[-5, -30], [5, -30], [-30, -5], [-30, 5]].map(([right, down]) => {
          const colour = [...pen.getImageData(x + right, image.height / 2 + down, 1, 1).data.slice(0, 3)];
          return "rgb"[colour.indexOf(Math.max(...colour))];
        });
      }, [shot, await across(page, "m")]);
      assert.deepEqual(strongest, ["r", "b", "r", "g"]);
    }, origin);
  } finally {
    server.close();
  }
});

test("tiles without a map of the Earth draw a warning, and are not fetched", () =>
  withReport("no-earth", ["place", file("flat.csv", "id,x,y\na,500,0\n"), "--cost", "1", "--tiles", "http://127.0.0.1:9/{z}/{x}/{y}"], DESKTOP, async (page) => {
    assert.match(await text(page, ".notes"), /--tiles has no effect/);
  }));
