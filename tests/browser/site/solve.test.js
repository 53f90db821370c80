// The Solve door, as a new user goes through it. What it finds and saves is held against the command.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { instanceFile, read, tailcut } from "../support.js";
import { DESKTOP, PHONE, button, choose, drop, file, saved, says, tabTo, visit } from "./support.js";

const heading = (page, pattern) => says(page.locator("#outcome-title"), pattern);
const figure = (page, term) => page.locator("#figures div").filter({ hasText: term }).locator("dd");
const give = (page, ...files) => drop(page.locator("main"), ...files);
const save = (page, words) => saved(page, () => button(page, words).click());

/** A market split with slacks (Cornuéjols and Dawande 1999): solutions come at once, and a proof in no test's time. */
function marketSplit() {
  let seed = 1;
  const draw = () => (seed = (seed * 48271) % 2147483647) % 100;
  const names = Array.from({ length: 70 }, (_, index) => `x${index}`);
  const rows = Array.from({ length: 8 }, (_, row) => {
    const weights = names.map(draw);
    const half = Math.floor(weights.reduce((sum, weight) => sum + weight) / 2);
    return `${names.map((name, index) => `${weights[index]} ${name}`).join(" + ")} + over${row} - under${row} = ${half}`;
  });
  const slacks = rows.map((_, row) => `over${row} + under${row}`).join(" + ");
  return file("split.lp", ["Minimize", slacks, "Subject To", ...rows, "Binary", names.join(" "), "End"].join("\n"));
}

for (const [name, device] of Object.entries({ desktop: DESKTOP, phone: PHONE })) {
  test(`from the home page to the command's solution of a packed model, on a ${name}`, () =>
    visit(
      "",
      async (page) => {
        await page.getByRole("main").getByRole("link", { name: "Solve" }).click();
        const model = instanceFile("depots.mps");
        await choose(button(page, "Choose a file"), file("depots.mps.gz", gzipSync(readFileSync(model))));
        await heading(page, /Optimal/);
        tailcut("milp", model, "--solution", "own.sol", "--json", "own.json");
        const own = JSON.parse(read("own.json"));
        assert.equal(await figure(page, "Best solution").innerText(), String(own.objective));
        assert.deepEqual(await save(page, "Save the solution (.sol)"), { name: "depots.sol", text: read("own.sol") });
        assert.deepEqual(JSON.parse((await save(page, "The answer as JSON")).text).values, own.values);
        const used = Object.keys(own.values).filter((name) => own.values[name] !== 0);
        assert.deepEqual(await page.locator("#tables td.text").allInnerTexts(), used);
      },
      device,
    ));
}

test("the bound and the incumbent can be followed, Stop keeps the solution, and so do reload and Back", () =>
  visit("solve.html", async (page) => {
    await give(page, marketSplit());
    await says(figure(page, "Best solution"), /\d/);
    await says(figure(page, /^Nodes/), /\d{3}/);
    assert.match(await page.getAttribute("#chart .limit", "d"), /H/);
    await button(page, "Stop").click();
    await heading(page, /Stopped/);
    const best = await figure(page, "Best solution").innerText();
    const { status, values } = JSON.parse((await save(page, "The answer as JSON")).text);
    const slack = Object.entries(values).reduce((sum, [name, value]) => sum + (name[0] === "x" ? 0 : value), 0);
    assert.ok(status === "interrupted" && Math.abs(slack - best) < 1e-6);

    const elsewhere = () => page.getByRole("link", { name: "Plan" }).click();
    for (const leave of [() => page.reload(), () => elsewhere().then(() => page.goBack())]) {
      await leave();
      await heading(page, /Stopped/);
      assert.equal(await figure(page, "Best solution").innerText(), best);
      assert.match((await save(page, "Save the solution (.sol)")).text, /x\d+ 1/);
    }
    await page.getByText("Options").click();
    await page.getByLabel("Most nodes").fill("50");
    await button(page, "Solve again").click();
    await heading(page, /limit of nodes/);
    await button(page, "Start again").click();
    await page.reload();
    await button(page, "Choose a file").waitFor();
    assert.ok(await page.locator("#outcome").isHidden());
  }));

test("a model with no solution says why, and one with no best says so", () =>
  visit("solve.html", async (page) => {
    await give(
      page,
      file("none.lp", "Minimize\n x\nSubject To\n low: x + y <= 1\n free: x - y <= 5\n high: x + y >= 2\nEnd"),
    );
    await button(page, "Find out why").click();
    await says(page.locator("#tables"), /cannot hold together/);
    assert.deepEqual(await page.locator("#tables td.text").allInnerTexts(), ["low", "high"]);
    await give(page, file("endless.lp", "Maximize\n x\nSubject To\n x - y <= 1\nEnd"));
    await says(page.locator("#verdict"), /unbounded/);
  }));

test("duals, and the frontier of two objectives, are the command's", () =>
  visit("solve.html", async (page) => {
    await button(page, "A truck (two objectives)").click();
    await heading(page, /frontier is complete/);
    const { points } = JSON.parse(tailcut("milp", instanceFile("truck.mop"), "--json", "-"));
    const lines = (await save(page, "Points as a table")).text.trim().split("\r\n").slice(1);
    const found = lines.map((line) => line.split(",").slice(-2).map(Number));
    assert.deepEqual(
      found,
      points.map((point) => point.objectives),
    );

    await page.getByText("Options").click();
    await page.getByLabel("Duals and ranges").check();
    await choose(button(page, "Another file"), instanceFile("ration.lp"));
    const { sensitivity } = JSON.parse(tailcut("milp", instanceFile("ration.lp"), "--sensitivity", "--json", "-"));
    const fat = (await save(page, "Rows as a table")).text.match(/^fat,.*/m)[0].split(",");
    assert.ok(Math.abs(fat[2] - sensitivity.rows.fat.dual) < 1e-9);
  }));

test("bad files are refused by name, the page goes on, and users' text stays text", () =>
  visit("solve.html", async (page) => {
    const model = readFileSync(instanceFile("depots.mps"));
    const bad = [
      file("empty.lp", ""),
      file("half.mps", model.subarray(0, 500)),
      file("half.mps.gz", gzipSync(model).subarray(0, 100)),
      file("<i>words.lp", "Minimize\n x\nSubject To\n <img src=x> x >= \nEnd"),
      file("villages.csv", "id,lat\n1,2\n"),
    ];
    for (const one of bad) {
      await give(page, one);
      assert.doesNotMatch(await says(page.locator(".fault"), new RegExp(`needs mending.*${one.name}`, "s")), /--/);
    }
    await give(page, bad[0], bad[1]);
    await says(page.locator(".fault"), /One model/);

    const columns = ["<img/src=x>", "=1+1"].map((name) => ` ${name} cost 1 need 1\n`).join("");
    await give(page, file("odd.mps", `NAME\nROWS\n N cost\n G need\nCOLUMNS\n${columns}RHS\n rhs need 2\nENDATA\n`));
    await page.getByLabel("Show zeros").check();
    assert.deepEqual(await page.locator("#tables td.text").allInnerTexts(), ["<img/src=x>", "=1+1"]);
    assert.match((await save(page, "Variables as a table")).text, /^'=1\+1,/m);
  }));

test("by keyboard alone", () =>
  visit("", async (page) => {
    const press = async (target) => tabTo(target).then(() => page.keyboard.press("Enter"));
    await press(page.getByRole("main").getByRole("link", { name: "Solve" }));
    const [chooser] = await Promise.all([page.waitForEvent("filechooser"), press(button(page, "Choose a file"))]);
    await chooser.setFiles(marketSplit());
    await says(figure(page, "Best solution"), /\d/);
    await page.keyboard.press("Enter");
    await says(page.locator(":focus"), /Stopped/);
    assert.equal((await saved(page, () => press(button(page, "Save the solution (.sol)")))).name, "split.sol");
    await tabTo(page.getByRole("searchbox"));
    await page.keyboard.type("X69");
    assert.deepEqual(await page.locator("#tables td.text").allInnerTexts(), ["x69"]);
  }));
