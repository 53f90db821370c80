// Drives the pages in headless Chromium. Every test also fails on a console error or a request.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const root = fileURLToPath(new URL("../..", import.meta.url));
const folder = mkdtempSync(join(tmpdir(), "tailcut-pages-"));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

const binary = process.env.TAILCUT ?? join(root, "target/release/tailcut");
const tailcut = (...words) => execFileSync(binary, words, { cwd: folder, encoding: "utf8", stdio: "pipe" });
const write = (name, contents) => writeFileSync(join(folder, name), contents);
const read = (name) => readFileSync(join(folder, name), "utf8");

async function visit(name, drive, viewport = { width: 1280, height: 900 }) {
  const page = await browser.newPage({ viewport, offline: true });
  const url = pathToFileURL(join(folder, name)).href;
  const faults = [];
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => request.url() !== url && faults.push(`a request for ${request.url()}`));
  await page.goto(url);
  await drive(page);
  assert.doesNotMatch(await page.locator("main").innerHTML(), /NaN|undefined|Infinity/);
  assert.deepEqual(faults, []);
  await page.close();
}

const listed = (page) => page.$$eval("#sites tr[data-id]", (rows) => rows.map((row) => row.dataset.id).sort());
const marks = async (page, selector) => (await page.getAttribute(selector, "d")).split("M").length - 1;

test("choosing a point shows its sites", async () => {
  tailcut("example", "--json", "example.json", "--assignments", "--report", "example.html");
  const { points, chosen } = JSON.parse(read("example.json"));
  await visit("example.html", async (page) => {
    const shows = async (index) => {
      const { open, uncovered, assignments } = points[index];
      assert.deepEqual(await listed(page), [...open].sort());
      assert.equal(await marks(page, "#map .site:not(.existing)"), open.length);
      assert.equal(
        await marks(page, "#map .trip"),
        Object.keys(assignments[uncovered.indexOf(Math.max(...uncovered))]).length,
      );
      assert.equal(await marks(page, "#losses .tail"), 3);
    };
    await shows(chosen);
    await page.keyboard.press("ArrowRight");
    await shows(chosen + 1);
    await page.click("#back");
    await page.click("#back");
    await shows(chosen - 1);

    const dot = await page.$eval("#frontier .dot", (dots) => {
      const [x, y] = dots.getAttribute("d").split("M")[4].split(/[ a]/).map(Number);
      return { x: x + 3, y };
    });
    await page.click("#frontier", { position: dot });
    await shows(3);
    await page.focus("#slider");
    await page.keyboard.press("End");
    await shows(points.length - 1);

    const scale = () => page.locator("#map text").last().textContent();
    const before = await scale();
    assert.match(before, /^\d+ km$/);
    await page.dblclick("#zoom-in");
    assert.notEqual(await scale(), before);
  });
});

test("a place can be looked up, and shown on the map", async () => {
  tailcut("example", "--pick", "20000", "--json", "find.json", "--assignments", "--report", "find.html");
  const { points, chosen, instance } = JSON.parse(read("find.json"));
  const { uncovered, assignments } = points[chosen];
  const siteOf = assignments[uncovered.indexOf(Math.max(...uncovered))];
  await visit("find.html", async (page) => {
    await page.click("#directory summary");
    await page.waitForSelector("#places tr[data-id]");
    for (const { id } of instance.places) {
      const site = instance.sites.find((each) => each.id === siteOf[id]);
      assert.ok(
        (await page.textContent(`#places tr[data-id="${id}"] td:last-child`)).startsWith(site?.name ?? "left out"),
      );
    }
    const story = await page.textContent("#story");
    await page.fill("#search", "djenzou");
    await page.keyboard.press("ArrowLeft");
    assert.equal(await page.textContent("#story"), story);
    assert.deepEqual(await page.locator("#places .name").allTextContents(), ["Djénzoukro"]);
    await page.click("#places .name");
    assert.equal(await marks(page, "#map .focus"), 1);
  });
});

test("the report fits a phone, and is the same from a saved result", async () => {
  tailcut("example", "--compare-alpha", "0,0.9", "--json", "both.json", "--report", "first.html");
  tailcut("report", "both.json", "--report", "again.html");
  assert.equal(read("again.html"), read("first.html"));
  const fits = async (page) => {
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
    assert.ok(await page.$eval("#sites", (table) => table.offsetWidth <= table.parentElement.offsetWidth));
    assert.equal(await page.locator("#frontier .other").count(), 2);
  };
  await visit("again.html", fits, { width: 360, height: 700 });
});

test("choosing a scenario shows its hazard, the sites that are lost and who is cut off", async () => {
  const file = (name) => join(root, "instances", name);
  const layers = ["--hazard", file("flood.geojson"), "--basemap", file("river.geojson")];
  const problem = [file("lacs-44-s10.csv"), "--radius", "4", "--sites", file("flood-sites.csv"), ...layers];
  tailcut(
    "solve",
    ...problem,
    "--alpha",
    "0",
    "--pick",
    "60000",
    "--json",
    "flood.json",
    "--assignments",
    "--report",
    "flood.html",
  );
  tailcut("report", "flood.json", "--report", "again.html");
  assert.equal(read("again.html"), read("flood.html"));
  const { points, chosen, instance, ground } = JSON.parse(read("flood.json"));
  await visit("flood.html", async (page) => {
    let mostLost = 0;
    for (const index of [chosen, chosen + 1]) {
      const { open, assignments } = points[index];
      const isOpen = (site) => open.includes(site.id);
      for (const scenario of [9, 0, 1]) {
        await page.selectOption("#scenario", String(scenario + 1));
        const isLost = (site) => isOpen(site) && site.capacities?.[scenario] === 0;
        const lost = instance.sites.filter(isLost);
        const cutOff = instance.places.filter(({ reach }) => {
          const own = reach.map((site) => instance.sites[site]).filter(isOpen);
          return own.length > 0 && own.every(isLost);
        });
        const gone = await page.$$eval("#sites tr.gone", (rows) => rows.map((row) => row.dataset.id));
        assert.deepEqual(gone.sort(), lost.map((site) => site.id).sort());
        assert.equal(await marks(page, "#map .lost"), lost.length);
        assert.equal(await marks(page, "#map .cutoff"), cutOff.length);
        assert.equal(await marks(page, "#map .trip"), Object.keys(assignments[scenario]).length);
        assert.equal(
          await page.locator("#map .hazard").count(),
          ground.hazards.filter((area) => area.scenario === scenario).length,
        );
        const told = await page.textContent("#damage");
        assert.ok(
          lost.slice(0, 1).every((site) => told.includes(site.name)) && told.includes(`scenario ${scenario + 1},`),
        );
        mostLost = Math.max(mostLost, Math.min(lost.length, cutOff.length));
      }
      assert.match(await page.textContent("#critical"), /would hurt most is .+ from [\d,]+ to [\d,]+\.$/);
      assert.match(await page.textContent("#unprepared"), /mean demand with no hazard.+ %\) more than this plan's\.$/);
      await page.click("#forward");
    }
    assert.ok(mostLost > 0);
    assert.equal(await marks(page, "#map .way"), 1);
    await page.click("#losses", { position: { x: 70, y: 200 } });
    const { uncovered } = points[chosen + 2];
    assert.equal(await page.inputValue("#scenario"), String(uncovered.indexOf(Math.max(...uncovered)) + 1));
  });
});

test("names stay text", async () => {
  const names = ["</script><img src=x onerror=alert(1)>", "<!--<script>", "=1+1 & {{ title }}"];
  write("<b>.csv", `name,lat,lon,demand\n${names.map((name, i) => `${name},7.${i},-4,5`).join("\n")}`);
  tailcut("solve", "<b>.csv", "--radius", "1", "--pick", "3", "--report", "names.html");
  await visit("names.html", async (page) => {
    assert.deepEqual(await page.locator("#sites .name").allTextContents(), names);
    assert.match(await page.textContent("h1"), /<b>$/);
    assert.equal(await page.locator("img").count(), 0);
  });
});

test("odd results still make a page", async () => {
  write("one.csv", "lat,lon,demand\n7,-4,0\n");
  write("bare.csv", "id,demand\nA,5\nB,7\n");
  write("roads.csv", ",A,B\nA,0,9\nB,9,0\n");
  tailcut("solve", "one.csv", "--radius", "0", "--report", "one.html");
  tailcut("solve", "bare.csv", "--distances", "roads.csv", "--radius", "5", "--existing", "A", "--report", "bare.html");
  tailcut("example", "--radius", "15", "--time-limit", "0", "--report", "short.html");
  await visit("one.html", async (page) => assert.deepEqual(await listed(page), []));
  await visit("bare.html", async (page) => assert.deepEqual(await listed(page), ["A", "B"]));
  await visit("short.html", async (page) => assert.ok((await marks(page, "#frontier .band")) > 0));
});

test("the lesson steps through its trace", async () => {
  const question = [join(root, "instances/lesson.csv"), "--radius", "4", "--tail", "2", "--budget", "3"];
  const story = tailcut("explain", ...question, "--report", "lesson.html", "--trace", "lesson.jsonl");
  const events = read("lesson.jsonl").trim().split("\n").map(JSON.parse);
  const count = (kind) => events.filter(({ event }) => event === kind).length;
  await visit("lesson.html", async (page) => {
    assert.match(await page.textContent("#story"), /^Node 0, the root.*Press Next/);
    assert.ok((await marks(page, "#tree .ahead")) > 0);
    await page.click("#next-cut");
    assert.match(await page.textContent("#verdict"), /cut off\.$/);
    assert.ok(story.includes((await page.textContent("#cuts li")).replace("≥", ">=")));
    await page.click("#back");
    assert.equal(await page.locator("#cuts li").count(), 0);
    while (await page.isEnabled("#forward")) await page.keyboard.press("ArrowRight");

    assert.equal(await page.locator("#cuts li").count(), count("cut_added"));
    assert.equal(await marks(page, "#tree .branched"), count("branched"));
    assert.equal(await marks(page, "#tree .waiting"), 0);
    assert.equal(await marks(page, "#map .opened"), 3);
    assert.match(await page.textContent("#story"), /is optimal.*of the C\(\d+, 2\) = \d+ subsets/);
    const optimum = Math.round(events.at(-1).objective);
    assert.ok((await page.textContent("#bounds-legend")).startsWith(`incumbent: ${optimum}bound: ${optimum}a`));
  });
});

test("a large tree folds, and says so", async () => {
  const items = Array.from({ length: 24 }, (_, i) => `x${i}`);
  const sum = (shift) => items.map((item, i) => `${100000 + (((i + shift) ** 3 * 7919) % 900000)} ${item}`).join(" + ");
  write(
    "hard.lp",
    `Maximize\n value: ${sum(1)}\nSubject To\n a: ${sum(1)} <= 5555555\n b: ${sum(40)} = 6000001\nBinary\n ${items.join(" ")}\nEnd\n`,
  );
  tailcut("milp", "hard.lp", "--node-limit", "600", "--report", "tree.html");
  await visit("tree.html", async (page) => {
    await page.focus("#slider");
    await page.keyboard.press("End");
    assert.match(await page.textContent("#folded"), /folded: [\d,]+ more nodes/);
  });
});
