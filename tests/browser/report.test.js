// The planner's report.

import assert from "node:assert/strict";
import { test } from "node:test";
import { instanceFile, leaveAndReturn, marks, read, tailcut, visit, write } from "./support.js";

const FLOOD = [
  ...[instanceFile("lacs-44-s10.csv"), "--radius", "4", "--sites", instanceFile("flood-sites.csv")],
  ...["--hazard", instanceFile("flood.geojson"), "--basemap", instanceFile("river.geojson")],
];

const listed = (page) => page.$$eval("#sites tr[data-id]", (rows) => rows.map((row) => row.dataset.id).sort());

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
  tailcut(
    "solve",
    ...FLOOD,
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

test("the risk is called a bad year's only where it is one", async () => {
  const lesson = ["solve", instanceFile("lesson.csv"), "--radius", "4", "--report", "year.html"];
  for (const [level, year, other] of [
    [["--alpha", "0"], /an average year/, /bad year/],
    [["--tail", "6"], /an average year/, /bad year/],
    [["--tail", "2"], /a bad year/, /average year/],
  ]) {
    tailcut(...lesson, ...level);
    await visit("year.html", async (page) => {
      for (const part of ["#story", "#frontier", ".meaning"]) assert.match(await page.textContent(part), year);
      assert.doesNotMatch(await page.textContent("main"), other);
    });
  }
});

test("figures, legend and list count the same places, and the controls agree with them after Back", async () => {
  tailcut("solve", ...FLOOD, "--pick", "60000", "--report", "counts.html");
  await visit("counts.html", async (page) => {
    await page.click("#directory summary");
    await page.waitForSelector("#places tr[data-id]");
    let cutOff = 0;
    for (const scenario of ["", "1", "2", "10"]) {
      await page.selectOption("#scenario", scenario);
      const [figures, legend] = await page.locator("#figures, #map-legend").allInnerTexts();
      const fates = await page.locator("#places td:last-child").allTextContents();
      for (const [fate, figure] of [
        ["left out", /left out\s+(\d+)/],
        ["cut off", /(\d+) cut off/],
      ]) {
        const count = (words, pattern) => Number(words.match(pattern)?.[1] ?? 0);
        const listed = fates.filter((each) => each === fate).length;
        assert.equal(count(figures, figure), listed);
        assert.equal(count(legend, `${fate} \\((\\d+)\\)`), listed);
      }
      cutOff += fates.includes("cut off");
    }
    assert.ok(cutOff > 0);

    await page.click("#forward");
    await page.fill("#search", "kro");
    await leaveAndReturn(page);
    const [slider, scenario] = [await page.inputValue("#slider"), await page.inputValue("#scenario")];
    assert.match(await page.textContent("#frontier-legend"), new RegExp(`plan ${Number(slider) + 1} of`));
    assert.match(await page.textContent("#map-note"), scenario ? new RegExp(`scenario ${scenario}\\b`) : /worst/);
    const title = await page.textContent("#directory-title");
    assert.equal(title.includes("kro"), (await page.inputValue("#search")) === "kro");
  });
});

test("a name is found however it is typed, and a printed list names its filter", async () => {
  const typed = {
    "Yao N’Guessankro": ["yao n'guessankro", "Yao Nguessankro", "yao-n`guessan"],
    "Saint-Éloi": ["saint eloi", "SAINTELOI", "Saint–Éloi"],
    "Bɔnɛ  Søndre": ["bone sondre"],
    "Hawaiʻi Kai": ["hawai'i kai", "hawaii"],
    "Усть-Кут": ["усть кут"],
  };
  const rows = Object.keys(typed).map((name, i) => `${name},7.${i},-4,5`);
  const others = Array.from({ length: 40 }, (_, i) => `Hamlet ${i},8.${i + 10},-4.${(i * 7) % 10},5`);
  write("typed.csv", ["name,lat,lon,demand", ...rows, ...others].join("\n"));
  tailcut("solve", "typed.csv", "--radius", "1", "--pick", "45", "--report", "typed.html");
  await visit("typed.html", async (page) => {
    await page.click("#directory summary");
    await page.waitForSelector("#places tr[data-id]");
    assert.equal(await page.textContent("#directory-title"), "Every place under this plan");
    for (const [name, queries] of Object.entries(typed)) {
      for (const query of queries) {
        await page.fill("#search", query);
        const found = await page.locator("#places .name").allTextContents();
        assert.deepEqual(
          found.map((each) => each.split(/ +/)),
          [name.split(/ +/)],
        );
      }
    }
    await page.click("#places .name");
    await page.emulateMedia({ media: "print" });
    const printed = await page.innerText("main");
    assert.match(printed, /match “усть кут”: 1 of 45/);
    assert.match(printed, /zoomed in, and shows \d+ of 45 open sites/);
    assert.doesNotMatch(printed, /Every place/);
  });
});

test("a tooltip does not outlive its plan", async () => {
  tailcut("example", "--report", "tip.html");
  await visit("tip.html", async (page) => {
    await page.hover("#frontier");
    assert.ok(await page.isVisible("#tip"));
    await page.keyboard.press("ArrowRight");
    assert.ok(await page.isHidden("#tip"));
  });
});

test("a plan is set against today and the other rules, with its districts and its split places", async () => {
  write("town.csv", "id,x (km),y (km),population,district\ntown,0,0,190,<b>Town\nhamlet,2,0,30,Hills\n");
  write("schools.csv", "id,x (km),y (km),capacity,existing\neast,1,0,110,no\nwest,-1.5,0,100,yes\n");
  const problem = ["town.csv", "--sites", "schools.csv", "--radius", "1.5", "--assign", "split"];
  tailcut("solve", ...problem, "--pick", "0", "--compare-radius", "1", "--report", "town.html");
  const rows = (page, id) =>
    page.$$eval(`#${id} tbody tr`, (all) => all.map((row) => [...row.cells].map((cell) => cell.textContent).join("|")));
  const drive = async (page) => {
    assert.deepEqual(await rows(page, "districts"), ["Hills|1|0.0 %|30|0.0 %", "<b>Town|1|100.0 %|190|52.6 %"]);
    assert.match(await page.textContent("#rules"), /divided among sites. Its risk is the same/);
    await page.click("#forward");
    assert.deepEqual(await rows(page, "today"), [
      "Today: the existing sites alone|1|0|120|45.5 %",
      "With the new sites|2|1|10|95.5 %",
    ]);
    assert.match(await page.textContent("#rules"), /110 if people go to the nearest open site, and 90 if each/);
    assert.equal(await marks(page, "#map .trip"), 3);
    assert.equal(await marks(page, "#map .short"), 1);
    assert.match(await page.textContent("#frontier-legend"), /radius 1\.5.*radius 1/s);
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  };
  await visit("town.html", drive, { width: 360, height: 700 });
});
