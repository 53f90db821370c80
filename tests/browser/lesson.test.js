// What the page of a search says in words. Its tree is held against the trace in `tree.test.js`.

import assert from "node:assert/strict";
import { test } from "node:test";
import { goToLast, instanceFile, leaveAndReturn, marks, read, tailcut, visit, write } from "./support.js";

const LESSON = [instanceFile("lesson.csv"), "--radius", "4"];
const BARE = ["--without", "presolve,cuts,heuristics,propagation,reduced-cost-fixing,conflicts"];

/** Solves a model. Returns what the command printed, and the story of each step of its page. */
async function storyOf(model, ...flags) {
  write("model.lp", model);
  const printed = tailcut("milp", "model.lp", "--report", "model.html", ...flags);
  let steps;
  await visit("model.html", async (page) => {
    steps = await page.evaluate(() => {
      const [story, forward] = ["story", "forward"].map((id) => document.getElementById(id));
      const told = [story.innerText];
      while (!forward.disabled) {
        forward.click();
        told.push(story.innerText);
      }
      return told;
    });
  });
  return { steps, printed: (name) => printed.match(`${name} +(.+)`)[1] };
}

const PACKING = `Maximize
 worth: 30 a + 42 b + 54 c + 27 d + 39 e
Subject To
 room: 11 a + 16 b + 21 c + 10 d + 15 e <= 47
Bounds
 a <= 2
 b <= 2
 c <= 2
 d <= 2
 e <= 2
General
 a b c d e
End
`;

test("the lesson steps through its trace", async () => {
  const question = [...LESSON, "--tail", "2", "--budget", "3"];
  const story = tailcut("explain", ...question, "--report", "lesson.html", "--trace", "lesson.jsonl");
  const events = read("lesson.jsonl").trim().split("\n").map(JSON.parse);
  const count = (kind) => events.filter(({ event }) => event === kind).length;
  await visit("lesson.html", async (page) => {
    assert.match(await page.textContent("#story"), /^Node 0, the root.*Press Next/);
    assert.ok((await marks(page, "#tree .ahead")) > 0);
    await page.click("#next-cut");
    assert.match(await page.textContent("#verdict"), /cut 1 has removed this point\.$/);
    assert.ok(story.includes((await page.textContent("#cuts li")).replace("≥", ">=")));
    await page.click("#back");
    assert.match(await page.textContent("#verdict"), /must be cut off\.$/);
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
    await goToLast(page);
    assert.match(await page.textContent("#folded"), /folded: [\d,]+ more nodes/);
  });
});

test("the slider and the step agree after Back, and a tooltip does not outlive its step", async () => {
  tailcut("explain", ...LESSON, "--tail", "2", "--budget", "3", "--report", "back.html");
  await visit("back.html", async (page) => {
    await page.hover("#losses");
    assert.ok(await page.isVisible("#tip"));
    await page.keyboard.press("ArrowRight");
    assert.ok(await page.isHidden("#tip"));
    await goToLast(page);
    await leaveAndReturn(page);
    const step = Number(await page.inputValue("#slider")) + 1;
    assert.match(await page.textContent("#position"), new RegExp(`^step ${step} of`));
  });
});

test("a root that holds the optimum is not drawn as infeasible", async () => {
  const rows = "Subject To\n one: 10 a + 26 b + 19 c + 12 d <= 167\n two: 19 a + 13 b + 18 c + 8 d <= 75\n";
  const { steps } = await storyOf(`Maximize\n worth: 9 a + 20 b + 24 c + 18 d\n${rows}General\n a b c d\nEnd\n`);
  assert.match(steps.at(-1), / 162 is optimal/);
  await visit("model.html", async (page) => {
    await goToLast(page);
    assert.equal(await marks(page, "#tree .infeasible"), 0);
    assert.doesNotMatch(await page.innerText("main"), /infeasible/);
  });
});

test("a search that stops at a gap says what is left", async () => {
  const { steps, printed } = await storyOf(PACKING, ...BARE, "--gap", "0.2", "--node-order", "depth-first");
  const [objective, bound, gap] = ["Objective", "Bound", "Gap"].map(printed);
  assert.notEqual(objective, bound);
  assert.ok(steps.at(-1).includes(`at ${objective} and the bound at ${bound}, a gap of ${parseFloat(gap)} %`));
  assert.doesNotMatch(steps.at(-1), /meets|optimal/);
});

test("a bound that looks better than the incumbent is said to be rounded", async () => {
  const { steps } = await storyOf(PACKING, ...BARE, "--branching", "most-fractional");
  const pattern = /its bound of ([\d.]+)(?: rounds down to (\d+), which)? cannot beat the incumbent's (\d+)/;
  const prunings = steps.map((step) => step.match(pattern)).filter(Boolean);
  for (const [, bound, rounded, incumbent] of prunings) {
    assert.ok(Number(rounded ?? bound) <= Number(incumbent));
    if (rounded) assert.equal(Number(rounded), 3 * Math.floor(bound / 3));
  }
  assert.ok(prunings.some(({ input }) => input.includes("moves in steps of 3")));
});

test("a bound of zero is written without its round-off, and a tiny one in full", async () => {
  for (const [rows, optimum] of [
    [" a: x >= 1\n b: y >= 1\n c: z <= 1\n", "0"],
    [" a: x >= 0.00001\n c: z <= 0\n", "0.000001"],
  ]) {
    const { steps } = await storyOf(`Minimize\n cost: 0.1 x + 0.2 y - 0.3 z\nSubject To\n${rows}End\n`, ...BARE);
    assert.ok(steps.at(-1).includes(` ${optimum} is optimal`), steps.at(-1));
    assert.doesNotMatch(steps.join(), /\de-\d/);
  }
});

test("an optimum is written as the command prints it, and only whole values are called whole", async () => {
  const rows = "Subject To\n need: 7 x + 2 y >= 9.3\n most: x <= 1.2\n";
  for (const [integers, state] of [
    ["", /bound [\d.]+;/],
    ["General\n y\n", /(1 fractional|all integer variables whole);/],
  ]) {
    const { steps, printed } = await storyOf(`Minimize\n cost: 0.0123 x + 0.31 y\n${rows}${integers}End\n`, ...BARE);
    assert.ok(steps.at(-1).includes(` ${printed("Objective")} is optimal`), steps.at(-1));
    const relaxations = steps.filter((step) => step.includes("relaxation: "));
    assert.ok(relaxations.length > 0);
    for (const step of relaxations) assert.match(step, state);
  }
});
