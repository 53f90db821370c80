// The Learn door, as a student meets it. What the page of a search shows is tested in `../lesson.test.js`.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { instanceFile, root, tailcut, write } from "../support.js";
import { DESKTOP, PHONE, address, assertTidy, button, host, saved, says, tabTo, visit } from "./support.js";

const search = (page) => page.frameLocator("#page iframe");
const summary = (page, pattern) => says(page.locator("#summary"), pattern);
const trouble = (page, pattern) => says(page.locator("#trouble"), pattern);
const editor = (page) => page.getByLabel("The model, in LP format");

/** Waits until the door ends as the command does, and its page has the whole tree. */
async function agrees(page, ...words) {
  const printed = tailcut("explain", ...words, "--node-limit", "1000", "--steps", "0");
  const [ending, table] = printed.trim().split("\n\n").slice(-2);
  await summary(page, new RegExp(`nodes ${parseInt(table.split("\n")[1])}\\b`));
  await search(page)
    .locator("#story", { hasText: ending.replaceAll("\n", " ") })
    .waitFor();
}

for (const [size, device] of Object.entries({ desktop: DESKTOP, phone: PHONE })) {
  test(`on a ${size}, the lesson follows a demand, the tail, the budget and where cuts are made`, () =>
    visit(
      "",
      async (page) => {
        const lesson = readFileSync(instanceFile("lesson.csv"), "utf8");
        const question = (tail, budget) => ["changed.csv", "--radius", "4", "--tail", tail, "--budget", budget];
        write("changed.csv", lesson);
        await page.getByRole("navigation").getByRole("link", { name: "Learn" }).click();
        await agrees(page, ...question("2", "3"));
        await assertTidy(page);

        write("changed.csv", lesson.replace("120,30,80", "120,30,95"));
        await page.getByLabel("Acacia's demand in scenario 2").fill("95");
        await agrees(page, ...question("2", "3"));
        await page.getByLabel("Tail").fill("1");
        await page.getByLabel("Budget").fill("4");
        await agrees(page, ...question("1", "4"));
        await page.getByLabel("Subset cuts are made").selectOption("nodes");
        await agrees(page, ...question("1", "4"), "--cuts-at", "nodes");
        assert.match(await page.innerText("#summary"), /\(was \d+\)/);

        // A link has the question, the step and the node. So has a reload, and Back undoes one change at a time.
        await search(page).getByRole("button", { name: "Back", exact: true }).click();
        await search(page)
          .getByRole("button", { name: /^Node 0,/ })
          .click();
        await page.waitForURL(/node=0/);
        const position = await search(page).locator("#position").innerText();
        const other = await page.context().newPage();
        await Promise.all([other.goto(page.url()), page.reload()]);
        for (const each of [other, page]) {
          await says(search(each).locator("#picked-story"), /^Node 0/);
          assert.equal(await search(each).locator("#position").innerText(), position);
          assert.equal(await each.getByLabel("Acacia's demand in scenario 2").inputValue(), "95");
        }
        await other.close();
        await page.goBack();
        await agrees(page, ...question("1", "4"));
        await page.goBack();
        await agrees(page, ...question("1", "3"));
        await button(page, "Reset").click();
        await summary(page, /15 is optimal/);
        assert.equal(await page.getByLabel("Tail").inputValue(), "2");
      },
      device,
    ));

  test(`on a ${size}, a typed model has a tree and a polytope, until the switches take the tree away`, () =>
    visit(
      "learn.html",
      async (page) => {
        await page.getByRole("link", { name: "Your own model" }).click();
        await agrees(page, instanceFile("lorry.lp"));
        const model =
          "Minimize\n 7 maize + 9 beans\nSubject To\n 3 maize + 7 beans >= 31\n 8 maize + 3 beans >= 35\nGeneral\n maize beans\n";
        write("typed.lp", `${model}End\n`);
        await editor(page).fill(model.replace(">=", "≥"));
        await agrees(page, "typed.lp");
        assert.ok((await search(page).locator("#tree .node").count()) > 3);
        assert.match(await search(page).locator("#plane").textContent(), /beans.*maize/);

        const parts = [];
        for (const name of ["Cuts", "Heuristics", "Presolve"]) {
          const box = page.getByRole("checkbox", { name, exact: true });
          assert.equal(await box.isChecked(), false);
          await box.check();
          parts.push(name.toLowerCase());
          await agrees(page, "typed.lp", "--with", parts.join());
          if (name === "Cuts") await says(search(page).locator("#cuts li"), /maize \+ \d* ?beans ≥ \d+/);
        }
        await page.reload();
        await agrees(page, "typed.lp", "--with", parts.join());
        assert.equal(await editor(page).inputValue(), model.replace(">=", "≥"));
        assert.match((await saved(page, () => button(page, "Save page").click())).text, /^<!doctype html>.*maize/s);
      },
      device,
    ));
}

test("a mistyped model is named by its line, with what to write instead, and the page goes on", () =>
  visit("learn.html#example=lorry", async (page) => {
    await summary(page, /20 is optimal/);
    for (const [model, message] of [
      ["Maximize\n 3*x + 2*y\nSubject To\n x + y <= 4", /line 2.*Write a product as 3 x/s],
      ["Maximize\n x\nSubject To\n x + y <= 4\n x >= y\nEnd", /line 5.*Bring every variable to the left/s],
      ["Maximize\n x\n x + y <= 4", /line 3.*Put Subject To/s],
      ["max: 3x+2y;\nc1: x+y<=4;", /line \d.*no semicolons/s],
      ["", /expected Minimize or Maximize/],
      ["x + ".repeat(6000), /at most 20,000 letters/],
      ["Maximize\n x\nSubject To\n <b>x</b> 4\nEnd", /line 4/],
    ]) {
      await editor(page).fill(model);
      await trouble(page, message);
      assert.ok(await button(page, "Save page").isDisabled());
    }
    await button(page, "Go to line 4").click();
    assert.equal(
      await editor(page).evaluate((own) => own.value.slice(own.selectionStart, own.selectionEnd)),
      " <b>x</b> 4",
    );
    await page.keyboard.type(" x <= 4.5");
    await summary(page, /4\.5 is optimal/);
    assert.equal(await page.innerText("#trouble"), "");
    await editor(page).fill("Maximize\n x\nSubject To\n x - y <= 4\nGeneral\n x y");
    await summary(page, /unbounded/);
  }));

test("a bad number or a damaged link is named or passed over", () =>
  visit("learn.html#example=<b>&branching=none&cuts=1&Fig.3=<img src=x>&step=-4&node=999&%", async (page) => {
    await trouble(page, /Fig's demand in scenario 3 must be a number/);
    await page.getByLabel("Fig's demand in scenario 3").fill("10,0");
    await summary(page, /15 is optimal/);
    for (const [label, bad, good, message] of [
      ["Tail", "7", "2", /Tail must be a number from 1 to 6/],
      ["Budget", "-1", "3", /Budget must be a number, 0 or more/],
      ["Radius", "", "4", /Radius must be a number/],
      ["Date's capacity", "9".repeat(40), "100", /capacity|too large|digits/],
    ]) {
      await page.getByLabel(label).fill(bad);
      assert.doesNotMatch(await trouble(page, message), /--\w/);
      await page.getByLabel(label).fill(good);
      await summary(page, /15 is optimal/);
    }
    assert.equal(await page.locator("main img").count(), 0);
  }));

test("a long search ends at its limit or at Stop, and keeps its tree", () =>
  visit("learn.html#example=lorry", async (page) => {
    // No sum of even numbers is odd, which branching takes 2^30 nodes to see.
    const names = Array.from({ length: 61 }, (_, index) => `x${index}`);
    await summary(page, /20 is optimal/);
    await editor(page).fill(
      `Maximize\n ${names.join(" + ")}\nSubject To\n 2 ${names.join(" + 2 ")} - y = 61\nBounds\n y <= 0.5\nBinary\n ${names.join(" ")}`,
    );
    await summary(page, /Stopped after 1000 nodes/);
    await page.getByText("More to change").click();
    await page.getByLabel("Most nodes").selectOption({ index: 2 });
    await button(page, "Stop").waitFor();
    await button(page, "Stop").click();
    await summary(page, /Stopped after (?!1000 )\d+ nodes/);
    await says(search(page).locator("#folded"), /The tree is folded/);
    await search(page).getByRole("button", { name: "Start" }).click();
    await says(search(page).locator("#position"), /^step 1 of/);

    // A search that nobody waits for any more does not hold up the next.
    await page.getByLabel("Take next").selectOption("depth-first");
    await button(page, "Stop").waitFor();
    await page.getByRole("link", { name: "The lesson" }).click();
    await summary(page, /15 is optimal/);
  }));

test("the keyboard alone changes the question, steps through the search and picks a node", () =>
  visit("learn.html", async (page) => {
    await summary(page, /15 is optimal/);
    await tabTo(page.getByText("Examples from the guide"));
    await page.keyboard.press("Enter");
    await tabTo(page.getByRole("link", { name: "A Gomory cut" }));
    await page.keyboard.press("Enter");
    await summary(page, /20 is optimal, after 1 node/);
    await tabTo(page.getByRole("checkbox", { name: "Cuts", exact: true }));
    await page.keyboard.press("Space");
    await agrees(page, instanceFile("lorry.lp"));
    await tabTo(search(page).getByRole("button", { name: "Start" }));
    for (const key of ["Enter", "ArrowRight"]) await page.keyboard.press(key);
    await says(search(page).locator("#story"), /bound 21, 1 fractional; x = 3, y = 1\.5/);
    await tabTo(search(page).getByRole("button", { name: /^Node 0,/ }));
    await page.keyboard.press("ArrowDown");
    await says(search(page).locator("#picked-story"), /^Node 1, under node 0/);
  }));

test("the guide links to every example, and each shows what the guide says of it", () =>
  visit("learn.html", async (page) => {
    const guide = readFileSync(join(root, "docs/guide.md"), "utf8");
    const parts = guide
      .split(/^## /m)
      .flatMap((part) =>
        [...part.matchAll(/learn\.html(#example=[\w-]+)/g)].map(([, hash]) => ({ hash, part: parseInt(part) })),
      );
    await summary(page, /15 is optimal/);
    const offered = await page.$$eval("#examples a", (links) => links.map((link) => link.hash));
    assert.deepEqual(parts.map(({ hash }) => hash).sort(), offered.sort());
    const promised = {
      cvar: / 320 is optimal/,
      relaxation: / 21 is optimal/,
      gomory: /x \+ y <= 4/,
      recourse: /a recourse cut/,
      "user-cuts": /a user cut/,
      rins: /from RINS: claims 20/,
      formulation: /open = 0\.42/,
      proof: /branch on x11/,
      "l-shaped": /x = 67\.5/,
    };
    for (const { hash, part } of parts) {
      await page.locator("#page iframe").evaluate((frame) => frame.remove());
      await page.goto(address(`learn.html${hash}`));
      await says(search(page).locator("#story"), /is optimal/);
      assert.match(await page.innerText("#title"), new RegExp(`part ${part}$`));
      assert.match(
        await search(page)
          .locator("#data")
          .textContent()
          .then((data) => data.replaceAll("\\u003c", "<")),
        promised[hash.split("=")[1]] ?? /optimal/,
      );
    }
  }));

test("an example that did not arrive is named, and can be tried again", () =>
  visit("learn.html", async (page) => {
    await summary(page, /15 is optimal/);
    host.isDown = true;
    await page.getByRole("link", { name: "Your own model" }).click();
    await trouble(page, /could not be fetched/);
    host.isDown = false;
    await button(page, "Try again").click();
    await summary(page, /20 is optimal/);
  }));
