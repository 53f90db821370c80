// The Plan door, as a new user goes through it. What it finds and saves is held against the command.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { instanceFile, read, tailcut, write } from "../support.js";
import { DESKTOP, PHONE, assertTidy, button, choose, drop, file, saved, says, tabTo, visit } from "./support.js";

const VILLAGES = instanceFile("lacs-44-s10.csv");
const WARDS = "Ward;Lat;Lon;Tents;Wells\nA;7,00;-5,00;120;3\nB;7,01;-5,00;80;9\nC;7,50;-5,00;45;1\n";

const report = (page) => page.frameLocator("#report iframe");
const list = (page, header) => page.getByLabel(`Read ${header} as`, { exact: true });
const ready = (page, pattern = /Ready/) => says(page.locator("#readiness"), pattern);
const fault = (page, pattern) => says(page.locator(".fault"), pattern);
const give = (page, ...files) => drop(page.locator("#places"), ...files);
const radius = (page) => page.getByLabel("How far people can travel");
const save = async (page, words) => (await saved(page, () => button(page, words).click())).text;
const pairs = (json) => JSON.parse(json).points.map((point) => [point.cost, point.cvar]);

async function find(page) {
  await page.evaluate(() => document.querySelector("#report iframe")?.remove());
  await button(page, "Find the plans").click();
  await report(page).locator("#figures dd").first().waitFor();
}

async function assertAsCommand(page, ...words) {
  await find(page);
  tailcut("solve", ...words, "--json", "own.json");
  assert.deepEqual(pairs(await save(page, "The result as JSON")), pairs(read("own.json")));
}

for (const [name, device] of Object.entries({ desktop: DESKTOP, phone: PHONE })) {
  test(`from the home page to the command's files for a chosen plan, on a ${name}`, () =>
    visit(
      "",
      async (page) => {
        await assertTidy(page);
        await page.getByRole("main").getByRole("link", { name: "Plan" }).click();
        await button(page, "44 villages").click();
        await ready(page, /44 places, 44 sites and 10 scenarios/);
        assert.equal(await list(page, "lat").inputValue(), "lat");
        await assertAsCommand(page, VILLAGES, "--radius", "4");
        await says(page.locator("#verdict"), /32 plans, proven best/);
        await says(report(page).locator("#story"), /13 sites/);

        await report(page).getByRole("button", { name: "Safer" }).click();
        await says(report(page).locator("#story"), /14 sites/);
        const forms = ["--plan-csv", "plan.csv", "--geojson", "plan.geojson", "--csv", "plans.csv"];
        tailcut("report", "own.json", "--pick", "70000", ...forms);
        assert.equal(await save(page, "This plan as a table"), read("plan.csv"));
        assert.equal(await save(page, "This plan as a map layer"), read("plan.geojson"));
        assert.equal(await save(page, "All plans as a table"), read("plans.csv"));
        assert.match(await save(page, "Save the report"), /^<!doctype html>.*14 sites/s);
      },
      device,
    ));
}

test("the risk, the rule and the folded options are the command's flags", () =>
  visit("plan.html", async (page) => {
    await choose(button(page, "Choose a file"), VILLAGES);
    await radius(page).fill("5,5");
    await page.getByLabel("Share of bad years, in %", { exact: true }).fill("15");
    await page.getByLabel("People go to the nearest").check();
    const common = [VILLAGES, "--radius", "5.5", "--assign", "nearest"];
    await assertAsCommand(page, ...common, "--alpha", "0.85");

    await page.getByLabel("The very worst year").check();
    await says(page.locator("#stale"), /You have changed/);
    await page.getByText("Sites, money and fairness").click();
    await page.getByLabel("Capacity of every site").fill("3 000");
    await page.getByLabel("Highest budget").fill("30000");
    await page.getByLabel("Sites that exist").fill("2290065, 2283975");
    await says(page.locator(".badge"), /3 set/);
    const more = ["--capacity", "3000", "--budget", "0..30000", "--existing", "2290065,2283975"];
    await assertAsCommand(page, ...common, "--tail", "1", ...more);
    assert.ok(await page.locator("#stale").isHidden());
  }));

test("scenarios, floors, comparisons and a target are the command's flags too", () =>
  visit("plan.html", async (page) => {
    const table = "id,lat,lon,district,scenario_dry,scenario_wet\na,7,-5,N,90,20\nb,8,-5,N,5,70\nc,9,-5,S,9,4\n";
    write("years.csv", table);
    await give(page, file("years.csv", table));
    await radius(page).fill("4");
    for (const fold of await page.locator("summary").all()) await fold.click();
    const check = async (settings, ...more) => {
      for (const [label, text] of settings) await page.getByLabel(label).first().fill(text);
      await find(page);
      const flags = settings.flatMap(([, text, flag, value = text]) => [flag, value]).concat(more);
      const own = JSON.parse(tailcut("solve", "years.csv", "--radius", "4", ...flags, "--json", "-"));
      assert.deepEqual(JSON.parse(await save(page, "The result as JSON")), own);
    };
    await check([
      ["Probabilities", "wet=10%, dry=0.9", "--probabilities", "wet=0.1,dry=0.9"],
      ["Floor for each district", "40 %", "--district-floor", "0.4"],
      ["Other distances to compare", "3, 120", "--compare-radius", "3,120"],
      ["Other shares of bad years", "10, 100", "--compare-alpha", "0.9,0"],
      ["Risk that you can accept", "1%", "--target"],
      ["Cost of every site", "2.5", "--cost"],
    ]);
    for (const input of await page.locator(".fold input:not([type])").all()) await input.fill("");
    await page.getByLabel("Draw around").selectOption("The table’s scenarios");
    await check(
      [
        ["Scenarios to draw", "7", "--scenarios"],
        ["Spread of the draws", "20", "--spread", "0.2"],
        ["Seed of the draws", "5", "--seed"],
        ["Sites that are ruled out", "b", "--exclude"],
      ],
      "--draw-from",
      "scenarios",
    );
  }));

test("sites, a hazard and a background give the command's plans, and leave with the example", () =>
  visit("plan.html", async (page) => {
    await button(page, "The same in a flood").click();
    await ready(page, /88 sites/);
    const others = ["--sites", instanceFile("flood-sites.csv"), "--hazard", instanceFile("flood.geojson")];
    await assertAsCommand(page, VILLAGES, "--radius", "4", ...others);
    await report(page).getByText("What the hazard does").waitFor();
    await give(page, file("own.csv", "lat,lon,population\n7,-5,10\n"));
    await ready(page, /1 place, 1 site and/);
  }));

test("distances have a unit of their own, so the radius is asked for again", () =>
  visit("plan.html", async (page) => {
    const [places, times] = ["id,demand\na,5\nb,7\nc,2\n", "place,site,minutes\na,b,20\nb,a,20\nc,b,50\n"];
    await radius(page).fill("4");
    await give(page, file("places.csv", places));
    await fault(page, /no column for the coordinates/);
    await choose(button(page, "Add distances"), file("times.csv.gz", gzipSync(times)));
    await ready(page, /Now say how far/);
    await button(page, "Find the plans").click();
    await fault(page, /Fill in/);
    await page.keyboard.type("30");
    write("places.csv", places);
    write("times.csv", times);
    await assertAsCommand(page, "places.csv", "--distances", "times.csv", "--radius", "30");
    assert.ok(await button(page, "This plan as a map layer").isHidden());
  }));

test("a column is corrected in place, and the correction outlives a mended file", () =>
  visit("plan.html", async (page) => {
    await give(page, file("wards.csv", WARDS));
    await radius(page).fill("4");
    assert.doesNotMatch(await fault(page, /no column for the demand/), /--|HEADER/);
    await list(page, "Wells").selectOption("Demand");
    await ready(page);
    await list(page, "Tents").selectOption("Demand");
    await ready(page);
    assert.equal(await list(page, "Wells").inputValue(), "");

    await give(page, file("wards.csv", `${WARDS}D;8,00;-5,00;5;1\n`));
    await ready(page, /4 places/);
    await find(page);
    const frontier = [250, 50, 5, 0].map((risk, cost) => [cost, risk]);
    assert.deepEqual(pairs(await save(page, "The result as JSON")), frontier);
    await button(page, "Undo my corrections").click();
    await fault(page, /no column for the demand/);
  }));

test("the remedy that a message proposes is a button", () =>
  visit("plan.html", async (page) => {
    const rows = ["lat,lon,POP2010,POP2020,status", "7,-5,10,20,existing", "8,-5,30,,Closed", ",,5,6,existing"];
    await give(page, file("census.csv", rows.join("\n")));
    await radius(page).fill("4");
    const remedies = [/Population: “POP2010”/, /“Closed” is ruled out/, /Leave out rows with no position/];
    for (const remedy of remedies) await page.locator(".fault").getByRole("button", { name: remedy }).click();
    await ready(page, /2 places/);
    await list(page, "POP2020").selectOption("Population");
    await fault(page, /row 3, column "POP2020"/);
    await button(page, "Missing demand: 0").click();
    await ready(page, /2 places/);
    assert.doesNotMatch(await page.locator("#notes").innerText(), /--/);

    // Another table starts with none of those answers.
    await give(page, file("other.csv", "lat,lon,population\n7,-5,\n8,-5,3\n"));
    await fault(page, /other.csv, row 2/);
  }));

test("one workbook serves as places and as sites, and a fault stands by the sheet that has it", () =>
  visit("plan.html", async (page) => {
    const book = instanceFile("../tests/planner/fixtures/district.xlsx");
    await choose(button(page, "Choose a file"), book);
    await choose(button(page, "Add sites"), book);
    await radius(page).fill("4");
    await assertAsCommand(page, book, "--sites", book, "--radius", "4");
    const sheet = page.locator("#sites").getByLabel("Sheet or layer");
    assert.equal(await sheet.inputValue(), "Depots");
    await sheet.selectOption("Read me");
    await says(page.locator("#sites .fault"), /Read me/);
    await sheet.selectOption("Depots");
    await ready(page, /2 sites/);
  }));

test("hundreds of columns become scenarios in one choice, and one of them can be taken back", () =>
  visit("plan.html", async (page) => {
    const years = Array.from({ length: 300 }, (_, index) => 1700 + index);
    await give(page, file("years.csv", `lat,lon,${years.map((year) => `Y${year}`)}\n7,-5,${years}\n`));
    await list(page, "Y1701").selectOption("Demand in a scenario, and all columns after");
    await ready(page, /299 scenarios/);
    await page.reload();
    await button(page, "Show these 299 columns").click();
    await button(page, /Show more columns/).click();
    await list(page, "Y1750").selectOption("not used");
    await ready(page, /298 scenarios/);
  }));

/** A Shapefile of points with one column of numbers. */
function shapefile(points) {
  const shp = Buffer.alloc(100 + 28 * points.length);
  [shp.writeInt32BE(9994), shp.writeInt32BE(shp.length / 2, 24), shp.writeInt32LE(1000, 28), shp.writeInt32LE(1, 32)];
  points.forEach(([lon, lat], index) => {
    const record = shp.subarray(100 + 28 * index);
    [record.writeInt32BE(index + 1), record.writeInt32BE(10, 4), record.writeInt32LE(1, 8)];
    [record.writeDoubleLE(lon, 12), record.writeDoubleLE(lat, 20)];
  });
  const head = Buffer.alloc(64);
  [head.writeUInt8(3), head.writeUInt32LE(points.length, 4), head.writeUInt16LE(65, 8), head.writeUInt16LE(9, 10)];
  [head.write("POPULATION\0N", 32), head.writeUInt8(8, 48)];
  const rows = points.map((point) => String(point[2]).padStart(9)).join("");
  const prj = 'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],UNIT["degree",0.0174532925]]';
  return [
    file("huts.shp", shp),
    file("huts.dbf", Buffer.concat([head, Buffer.from(`\r${rows}`)])),
    file("huts.prj", prj),
  ];
}

test("a Shapefile's parts may come together or one by one", () =>
  visit("plan.html", async (page) => {
    const [shp, dbf, prj] = shapefile([
      [-5, 7, 40],
      [-5, 8, 2],
    ]);
    await radius(page).fill("4");
    await give(page, dbf, prj, shp, file("huts.qix", "an index"));
    await ready(page, /2 places/);
    await button(page, "Remove huts.shp").click();
    await give(page, shp);
    await fault(page, /dbf/);
    await give(page, prj, dbf);
    await ready(page, /2 places/);
    await find(page);
    assert.deepEqual(pairs(await save(page, "The result as JSON")).flat(), [0, 42, 1, 2, 2, 0]);
  }));

test("damaged files and mistyped settings are refused by name, and the page goes on", () =>
  visit("plan.html", async (page) => {
    const book = readFileSync(instanceFile("../tests/planner/fixtures/district.xlsx"));
    const damaged = [
      file("empty.csv", ""),
      file("half.xlsx", book.subarray(0, book.length / 2)),
      file("half.csv.gz", gzipSync(WARDS).subarray(0, 40)),
      file("open.geojson", '{"type": "FeatureCollection", "features": [{"type": "Feat'),
      file("people.tif", readFileSync(instanceFile("valley-people.tif")).subarray(0, 500)),
    ];
    for (const bad of damaged) {
      await give(page, bad);
      assert.doesNotMatch(await fault(page, new RegExp(`needs mending.*${bad.name}`, "s")), /--/);
    }
    await give(page, file("a.csv", WARDS), file("b.csv", WARDS));
    await fault(page, /a.csv, b.csv are several/);

    await give(page, file("district.xlsx", book));
    await radius(page).fill("far");
    assert.doesNotMatch(await fault(page, /How far people can travel/), /--/);
    await radius(page).fill("4");
    await page.getByLabel("Share of bad years, in %", { exact: true }).fill("0");
    await fault(page, /must be more than 0/);
    await page.getByLabel("An average year").check();
    await ready(page);
    await find(page);
  }));

test("users' text stays text", () =>
  visit("plan.html", async (page) => {
    const trap = "<img src=x onerror=alert(1)></script>";
    await radius(page).fill("4");
    await give(page, file("<b>x.csv", `name,lat,lon,population,${trap}\n${trap},7,-5,${trap},--radius\n`));
    await fault(page, /<b>x.csv.*<img src=x/s);
    await says(page.locator(".columns"), /--radius/);
    await give(page, file("<b>x.csv", `name,lat,lon,population\n${trap},7,-5,9\n`));
    await find(page);
    await says(report(page).locator("#sites"), /<img src=x/);
    assert.equal((await page.locator("main img").count()) + (await report(page).locator("img").count()), 0);
  }));

async function startLongSearch(page) {
  await button(page, "500 villages").click();
  // The example brings a radius of its own.
  await ready(page, /500 places/);
  await radius(page).fill("15");
  await page.getByText("Comparisons and time").click();
  await page.getByLabel("Time to search").selectOption("Until I press Stop");
  await button(page, "Find the plans").click();
  await says(page.locator("#live dd").first(), /^\d\d+$/);
}

test("the frontier is drawn as it is found, and Stop keeps it", () =>
  visit("plan.html", async (page) => {
    await startLongSearch(page);
    assert.ok((await page.getAttribute("#frontier .curve", "d")).split("L").length > 10);
    assert.match(await page.locator("#frontier").textContent(), /\dKrisk/, "costs are in money");
    await page.keyboard.press("Enter");
    await says(page.locator("#verdict"), /when the search was stopped/);
    await says(report(page).locator("header"), /Not proven best/);
    const { complete, points } = JSON.parse(await save(page, "The result as JSON"));
    assert.ok(!complete && points.length >= 10 && points.at(-1).open.length > 0);
  }));

test("a reload in the middle of a search says so, and keeps the question", () =>
  visit("plan.html", async (page) => {
    await startLongSearch(page);
    await page.reload();
    await says(page.locator("#memory"), /ended when the page was left/);
    await ready(page, /500 places/);
    assert.equal(await radius(page).inputValue(), "15");
  }));

const storedBytes = (page) =>
  page.evaluate(async () => {
    const done = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const records = await done(
      (await done(indexedDB.open("tailcut"))).transaction("blobs").objectStore("blobs").getAll(),
    );
    return records.map((record) => new TextDecoder().decode(record.data)).join("");
  });

for (const context of ["secure", "plain http"]) {
  test(`reload and Back keep the file, its corrections and the plan on show (${context})`, () =>
    visit("index.html", async (page) => {
      if (context !== "secure") await page.addInitScript(() => delete Crypto.prototype.subtle);
      await page.getByRole("navigation").getByRole("link", { name: "Plan" }).click();
      await give(page, file("wards.csv", WARDS));
      await list(page, "Tents").selectOption("Demand");
      await radius(page).fill("4");
      await find(page);
      await report(page).getByRole("button", { name: "Cheaper" }).click();
      const story = await says(report(page).locator("#story"), /no site|0 sites/);
      const elsewhere = () => page.getByRole("link", { name: "Solve" }).click();
      for (const leave of [() => page.reload(), () => elsewhere().then(() => page.goBack())]) {
        await save(page, "This plan as a table");
        await leave();
        await ready(page, /3 places/);
        assert.equal(await list(page, "Tents").inputValue(), "demand");
        await report(page).getByText(story).waitFor();
        assert.ok(await page.locator("#stale").isHidden());
      }
      await page.goBack();
      assert.match(page.url(), /index.html$/);
    }));
}

test("another tab can read nothing of a study, and Start again leaves nothing", () =>
  visit("plan.html", async (page) => {
    await give(page, file("wards.csv", WARDS));
    await fault(page, /Tents/);
    const other = await page.context().newPage();
    await other.goto(page.url());
    await ready(other, /Give your places/);
    assert.doesNotMatch(await storedBytes(other), /^$|Tents/);
    await button(page, "Start again").click();
    await ready(page, /Give your places/);
    assert.equal(await storedBytes(other), "");
    assert.doesNotMatch(await page.evaluate(() => JSON.stringify(sessionStorage)), /wards/);
  }));

test("by keyboard alone", () =>
  visit("", async (page) => {
    const press = async (target, key = "Enter") => tabTo(target).then(() => page.keyboard.press(key));
    await press(page.getByRole("main").getByRole("link", { name: "Plan" }));
    const [chooser] = await Promise.all([page.waitForEvent("filechooser"), press(button(page, "Choose a file"))]);
    await chooser.setFiles(file("wards.csv", WARDS));
    // On its way down to the demand, the list passes the latitude and the longitude.
    await tabTo(list(page, "Tents"));
    for (let step = 0; step < 6; step++) await page.keyboard.press("ArrowDown");
    await ready(page, /3 places/);
    assert.deepEqual(await Promise.all(["Lat", "Tents"].map((it) => list(page, it).inputValue())), ["lat", "demand"]);
    await press(radius(page), "4");
    await page.keyboard.press("Enter");
    await says(page.locator(":focus"), /The plans/);
    const { name, text } = await saved(page, () => press(button(page, "This plan as a table")));
    assert.ok(name === "wards-plan.csv" && text.includes("site,"));
    await press(report(page).getByRole("button", { name: "Cheaper" }));
    await says(report(page).locator("#story"), /no site|0 sites/);
  }));
