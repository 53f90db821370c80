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

const onMap = (page) => page.locator("#map text").allTextContents();
/** As the map cuts a long name short. */
const label = (name) => ([...name].length > 24 ? `${[...name].slice(0, 23).join("")}…` : name);

test("the busiest site, the critical one and those that are lost have their names on the map", async () => {
  tailcut("solve", ...FLOOD, "--report", "names.html");
  const readViews = () => {
    const texts = (selector) => [...document.querySelectorAll(selector)].map((each) => each.textContent);
    const [slider, picker] = ["slider", "scenario"].map((id) => document.getElementById(id));
    const views = [];
    for (let plan = 5; plan <= slider.max; plan += 7) {
      for (const scenario of ["", "1"]) {
        picker.value = scenario;
        picker.dispatchEvent(new Event("change"));
        slider.value = plan;
        slider.dispatchEvent(new Event("input"));
        views.push({
          critical: texts("#critical")[0].match(/hurt most is (.+): without/)[1],
          lost: texts("#sites .gone .name"),
          others: texts("#sites tr:not(.gone) .name"),
          sites: texts("#map .strong"),
          places: texts("#map text:not(.label)"),
        });
      }
    }
    return views;
  };
  for (const width of [1280, 390]) {
    const drive = async (page) => {
      const views = await page.evaluate(readViews);
      for (const { critical, lost, others, sites, places } of views) {
        for (const name of [critical, others[0], ...lost]) assert.ok(sites.includes(label(name)), name);
        if (places.length) assert.equal(sites.length, lost.length + others.length);
      }
      assert.ok(views.some(({ lost }) => lost.length > 2));
    };
    await visit("names.html", drive, { width, height: 900 });
  }
});

test("any scenario can be chosen with no hazard, and the lookup says which, and what each place gets", async () => {
  tailcut("example", "--json", "years.json", "--assignments", "--report", "years.html");
  const { points, chosen, instance } = JSON.parse(read("years.json"));
  await visit("years.html", async (page) => {
    await page.click("#directory summary");
    await page.waitForSelector("#places tr[data-id]");
    let inPart = 0;
    for (const scenario of [5, 9, 2]) {
      await page.selectOption("#scenario", String(scenario + 1));
      assert.match(await page.textContent("#directory .in-scenario"), new RegExp(`^In scenario ${scenario + 1}\\.`));
      const siteOf = points[chosen].assignments[scenario];
      const asked = (site) =>
        instance.places
          .filter(({ id }) => siteOf[id] === site.id)
          .reduce((sum, { demands }) => sum + demands[scenario], 0);
      const rows = await page.$$eval("#places tbody tr", (all) =>
        all.map((row) => [row.dataset.id, row.cells[2].textContent]),
      );
      for (const [id, shown] of rows) {
        const site = instance.sites.find((each) => each.id === siteOf[id]);
        const demand = instance.places.find((each) => each.id === id).demands[scenario];
        const gets = site ? demand * Math.min(1, site.capacity / asked(site)) : 0;
        assert.ok(Math.abs(shown.replaceAll(",", "") - gets) <= 0.5, `${id} gets ${gets}, not ${shown}`);
        inPart += gets > 0 && gets < demand;
      }
    }
    assert.ok(inPart > 0);
  });
});

test("a step names the sites that it adds, a row of all plans leads to its plan, and a reload keeps it", async () => {
  tailcut("solve", ...FLOOD, "--json", "steps.json", "--report", "steps.html");
  const { points, instance } = JSON.parse(read("steps.json"));
  const namesIn = (plan, other) =>
    instance.sites
      .filter(({ id }) => points[plan].open.includes(id) && !points[other].open.includes(id))
      .map(({ name }) => name);
  const drive = async (page) => {
    await page.getByText("All plans").click();
    const isWithin = (table) =>
      [...table.querySelectorAll("td, th")].every(
        (cell) =>
          cell.getBoundingClientRect().right <= table.parentElement.getBoundingClientRect().right &&
          cell.scrollWidth <= cell.clientWidth + 1,
      );
    assert.ok(await page.$eval("#plans", isWithin));
    for (const plan of [3, 58]) {
      const row = page.locator("#plans tbody tr").nth(plan);
      await (plan === 3 ? row.locator("td").nth(2).click() : row.getByRole("button").press("Enter"));
      assert.deepEqual(await listed(page), [...points[plan].open].sort());
      const [adds, drops = ""] = (await page.textContent("#change")).split("; drops");
      assert.ok(namesIn(plan, plan - 1).every((name) => adds.includes(name)));
      assert.ok(namesIn(plan - 1, plan).every((name) => drops.includes(name)));
      assert.equal(await marks(page, "#map .added"), namesIn(plan, plan - 1).length);
      assert.equal(await row.getAttribute("aria-current"), "true");
    }
    await page.selectOption("#scenario", "2");
    await page.reload();
    assert.deepEqual(await listed(page), [...points[58].open].sort());
    assert.equal(await page.inputValue("#scenario"), "2");
    assert.match(await page.textContent("#map-note"), /^In scenario 2\./);
  };
  await visit("steps.html", drive, { width: 390, height: 800 });
});

test("the wheel zooms the map, the keys move it, and it cannot be dragged until it is blank", async () => {
  tailcut("example", "--report", "map.html");
  await visit("map.html", async (page) => {
    const inView = async () => Number((await page.textContent("#map-part")).match(/(\d+) of 44 places/)?.[1] ?? 44);
    await page.hover("#map");
    await page.mouse.wheel(0, -500);
    await page.getByText("The map is zoomed in").waitFor();
    assert.ok((await inView()) < 44);
    assert.equal(await page.evaluate(() => scrollY), 0);

    const [story, before] = [await page.textContent("#story"), await page.getAttribute("#map .reach", "d")];
    await page.press("#map", "ArrowRight");
    assert.notEqual(await page.getAttribute("#map .reach", "d"), before);
    await page.keyboard.press("ArrowLeft");
    assert.equal(await page.getAttribute("#map .reach", "d"), before);
    assert.equal(await page.textContent("#story"), story);

    for (const key of ["+", "+", "+"]) await page.keyboard.press(key);
    const { x, y, width, height } = await page.locator("#map").boundingBox();
    for (let drags = 0; drags < 12; drags++) {
      await page.mouse.move(x + 20, y + 60);
      await page.mouse.down();
      await page.mouse.move(x + width - 20, y + height - 20);
      await page.mouse.up();
      assert.ok((await inView()) > 0);
    }
    await page.keyboard.press("0");
    assert.equal(await inView(), 44);
    await page.mouse.wheel(0, 300);
    await page.waitForFunction(() => scrollY > 0);
  });
});

test("on paper the map's names keep their size, and a long table's header repeats", async () => {
  tailcut("solve", ...FLOOD, "--report", "paper.html");
  await visit("paper.html", async (page) => {
    const names = await onMap(page);
    await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
    await page.emulateMedia({ media: "print" });
    // The width of A4 within the margins. Eleven pixels are eight points.
    await page.setViewportSize({ width: 688, height: 1000 });
    const sizeOf = (name) => parseFloat(getComputedStyle(name).fontSize) * name.getScreenCTM().a;
    for (const chart of ["#map", "#frontier"])
      assert.ok((await page.locator(`${chart} text`).first().evaluate(sizeOf)) >= 11);
    const repeats = (table) => table.tHead && getComputedStyle(table.tHead).display === "table-header-group";
    for (const table of await page.locator("table").all()) assert.ok(await table.evaluate(repeats));
    await page.setViewportSize({ width: 1280, height: 900 });
    await page.emulateMedia({ media: "screen" });
    await page.evaluate(() => dispatchEvent(new Event("afterprint")));
    assert.deepEqual(await onMap(page), names);
  });
});

test("the marks and the figures say what they mean", async () => {
  tailcut("example", "--json", "words.json", "--report", "words.html");
  const { points, chosen } = JSON.parse(read("words.json"));
  const worst = Math.max(...points[chosen].uncovered);
  const meaning = `${worst.toLocaleString("en")} demand left uncovered in scenario ${points[chosen].uncovered.indexOf(worst) + 1}`;
  await visit("words.html", async (page) => {
    assert.ok((await page.textContent("#figures")).includes(meaning));
    assert.match(await page.textContent("#map-note"), /more demand has a larger mark/);
  });
});
