// What the page of a search says in words. Its tree is held against the trace in `tree.test.js`.

import assert from "node:assert/strict";
import { test } from "node:test";
import { integerProgram } from "./generate.js";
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

const nodeButton = (page, id) => page.getByRole("button", { name: new RegExp(`^Node ${id},`) });

test("a large tree folds, but not over the best solution, and a fold opens", async () => {
  const items = Array.from({ length: 24 }, (_, i) => `x${i}`);
  const sum = (shift) => items.map((item, i) => `${100000 + (((i + shift) ** 3 * 7919) % 900000)} ${item}`).join(" + ");
  write(
    "hard.lp",
    `Maximize\n value: ${sum(1)}\nSubject To\n a: ${sum(1)} <= 5555555\nBinary\n ${items.join(" ")}\nEnd\n`,
  );
  tailcut("explain", "hard.lp", "--node-limit", "600", "--report", "tree.html", "--trace", "tree.jsonl");
  const events = read("tree.jsonl").trim().split("\n").map(JSON.parse);
  const best = events.findLast(({ event }) => event === "candidate_accepted").node;
  assert.ok(events.find(({ event, node }) => event === "node_opened" && node === best).depth > 10);
  for (const width of [1280, 390]) {
    const drive = async (page) => {
      await goToLast(page);
      const folded = async () => Number((await page.textContent("#folded")).match(/folded: (\d+) more nodes/)[1]);
      const before = await folded();
      await nodeButton(page, best).click();
      assert.match(await page.textContent("#picked-story"), /the new incumbent/);
      assert.equal(await marks(page, "#tree .best"), 1);
      await page
        .getByRole("button", { name: /folded below/ })
        .first()
        .click();
      assert.ok((await folded()) < before);
      // The keys go on down, through any fold, to a leaf.
      for (let level = 0; level < items.length; level++) await page.keyboard.press("ArrowDown");
      assert.doesNotMatch(await page.textContent("#node"), /branched/);
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
    };
    await visit("tree.html", drive, { width, height: 900 });
  }
});

test("a node is looked at and left by the mouse or the keys, and a reload keeps the step and the node", async () => {
  tailcut("explain", ...LESSON, "--tail", "2", "--budget", "3", "--report", "nodes.html");
  await visit("nodes.html", async (page) => {
    await page.click("#last");
    const [position, count] = [await page.textContent("#position"), await page.locator("#tree .node").count()];
    assert.equal(await nodeButton(page, 4).evaluate((node) => getComputedStyle(node).cursor), "pointer");
    await nodeButton(page, 4).click();
    for (const isReloaded of [false, true]) {
      if (isReloaded) await page.reload();
      assert.equal(await page.textContent("#position"), position);
      assert.equal(await page.locator("#tree .node:not(.to-come)").count(), count);
      assert.match(await page.textContent("#picked-story"), /^Node 4, under/);
      assert.match(await page.textContent("#caption"), /^Node 4's/);
    }
    await page.click("#unpick");
    assert.match(await page.textContent("#caption"), /^The best plan/);

    await page.focus("#slider");
    await page.keyboard.press("Tab");
    const reached = [];
    for (const key of ["Enter", "ArrowDown", "ArrowRight", "ArrowLeft", "ArrowDown", "ArrowUp"]) {
      await page.keyboard.press(key);
      reached.push(Number((await page.textContent("#node")).match(/\d+/)));
    }
    assert.deepEqual(reached, [0, 1, 2, 1, 3, 1]);
    assert.equal(await page.textContent("#position"), position);
    await page.keyboard.press("Escape");
    assert.ok(await page.isHidden("#picked"));
    for (const key of ["ArrowDown", "Tab", "Enter"]) await page.keyboard.press(key);
    assert.match(await page.textContent("#story"), /^Node 1, under node 0.*branch on/);

    await page.goto(page.url().replace(/#.*/, "#step=1e9&node=<b>"));
    await page.getByText(/^step 1 of/).waitFor();
  });
});

test("a table's own names and ids appear, and a cut over many scenarios can be read in full", async () => {
  const years = Array.from({ length: 30 }, (_, i) => `<dry ${1990 + i}>`);
  const row = (id, name, x) => [id, name, x, 0, ...years.map((_, i) => 10 + ((i * 7 + x * 5) % 23))];
  const rows = [
    ["id", "name", "x (km)", "y (km)", ...years],
    row("K-17", "Kaya", 0),
    row("Z9", "", 9),
    row("B4", "Bam", 20),
  ];
  write("named.csv", rows.join("\n"));
  const question = ["--radius", "4", "--tail", "15", "--budget", "1.5", "--column", "scenario=<dry*"];
  tailcut("explain", "named.csv", ...question, "--report", "named.html");
  const drive = async (page) => {
    await page.click("#next-cut");
    const cut = page.locator("#cuts li").first();
    assert.equal(new Set((await cut.textContent()).match(/loss\[<dry \d+>\]/g)).size, 15);
    assert.ok(await page.$eval("#cuts", (list) => list.scrollWidth <= list.clientWidth));
    assert.match(await page.textContent("#scenario-key"), /30 <dry 2019>/);
    assert.match(await page.textContent("#values"), /open_K-17 \(Kaya\) = \d.*open_Z9 = \d/);
    assert.match(await page.textContent("#map"), /K-17 Kaya/);
  };
  await visit("named.html", drive, { width: 390, height: 800 });
});

/** Whether a point meets a cut such as `2 x1 - x2 <= 7`. */
function meets(cut, names, point) {
  const [, terms, relation, side] = cut.match(/^(.+) ([≤≥]) (\S+)$/);
  const value = ([, sign, factor, name]) => (sign === "-" ? -1 : 1) * (factor ?? 1) * point[names.indexOf(name)];
  const excess = [...terms.matchAll(/([+-])? ?([\d.]+)? ?(x\d)/g)].map(value).reduce((a, b) => a + b) - side;
  return (relation === "≤" ? excess : -excess) <= 1e-4;
}

test("a student's small model gives a tree, and ends at a best solution", () => {
  let branched = 0;
  for (let seed = 1; seed <= 100; seed++) {
    const { file, sign, solutions } = integerProgram(seed, [2, 4]);
    write(...file);
    const story = tailcut("explain", "model.lp", "--node-limit", "1000");
    const isFractional = /^Node 0, the root\n {2}relaxation: .* fractional/m.test(story);
    assert.equal(story.includes("branch on"), isFractional, story);
    branched += isFractional;
    if (!solutions.length) assert.match(story, /The model is infeasible/);
    if (!solutions.length) continue;
    const point = story.match(/The solution has (.+)\./)[1].replace(/x\d = | /g, "");
    const own = solutions.find((each) => String(each.point) === point);
    assert.ok(solutions.every(({ objective }) => sign * objective >= sign * own.objective));
    assert.ok(story.includes(` ${own.objective} is optimal`), story);
  }
  assert.ok(branched >= 80, `${branched} trees`);
});

test("each cut is written out in the user's names, and holds for every solution", async () => {
  let count = 0;
  for (let seed = 1; seed <= 12; seed++) {
    const { file, names, solutions } = integerProgram(seed, [2, 4]);
    write(...file);
    tailcut("explain", "model.lp", "--with", "cuts", "--report", "cuts.html", "--trace", "cuts.jsonl");
    const added = read("cuts.jsonl").match(/"cut_added"/g)?.length ?? 0;
    await visit("cuts.html", async (page) => {
      await goToLast(page);
      const cuts = await page.$$eval("#cuts li", (items) => items.map((item) => item.firstChild.textContent));
      assert.ok(cuts.length <= added && cuts.length >= Math.min(1, added));
      for (const cut of cuts)
        assert.ok(
          solutions.every(({ point }) => meets(cut, names, point)),
          cut,
        );
      count += cuts.length;
    });
  }
  assert.ok(count >= 12, `${count} cuts`);
});

/** Runs in the page. Reads the polytope at each step, in the model's coordinates. */
function readPlane() {
  const one = (selector) => document.querySelector(selector);
  const pairs = (outline) => outline.match(/-?[\d.]+ -?[\d.]+/g).map((pair) => pair.split(" ").map(Number));
  const outlines = (kind) =>
    one(`#plane .${kind}`)
      .getAttribute("d")
      .match(/M[^M]+/g) ?? [];
  const unproject = (anchor, attribute, shift) => {
    const ticks = [...document.querySelectorAll(`#plane text[text-anchor=${anchor}]`)].filter(
      (tick) => !isNaN(tick.textContent),
    );
    const [[a, from], [b, to]] = [ticks[0], ticks.at(-1)].map((tick) => [
      Number(tick.textContent),
      tick.getAttribute(attribute) - shift,
    ]);
    return (pixel) => a + ((pixel - from) * (b - a)) / (to - from);
  };
  return Array.from({ length: Number(one("#slider").max) + 1 }, (_, step) => {
    one("#slider").value = step;
    one("#slider").dispatchEvent(new Event("input"));
    const [x, y] = [unproject("middle", "x", 0), unproject("end", "y", 4)];
    const centre = (circle) => {
      const [[left, top], [radius]] = pairs(circle);
      return [x(left + radius), y(top)];
    };
    return {
      story: one("#story").innerText,
      values: [...document.querySelectorAll("#values li")].map((item) => Number(item.textContent.split(" = ")[1])),
      corners: outlines("region")
        .flatMap(pairs)
        .map(([across, up]) => [x(across), y(up)]),
      point: outlines("optimum").map(centre)[0],
      solutions: outlines("allowed").map((dot) => String(centre(dot).map((value) => Math.round(value) + 0))),
      arrow: pairs(outlines("better")[0]).map(([across, up]) => [x(across), y(up)]),
      cuts: outlines("cut").length,
      note: one("#plane-note").textContent,
    };
  });
}

test("with two variables, each relaxation's point is a corner of the polytope that is drawn", async () => {
  const isNear = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]) < 0.02;
  let [points, cuts] = [0, 0];
  for (let seed = 1; seed <= 12; seed++) {
    const { file, sign, solutions } = integerProgram(seed, [2, 2]);
    write(...file);
    const command = [["explain"], ["explain", "--with", "cuts"], ["milp", ...BARE]][seed % 3];
    tailcut(...command, "model.lp", "--report", "plane.html");
    await visit("plane.html", async (page) => {
      for (const step of await page.evaluate(readPlane)) {
        assert.deepEqual(step.solutions.sort(), solutions.map(({ point }) => String(point)).sort());
        // Every cost is positive, so a minimum is better down to the left.
        const [tail, tip] = step.arrow;
        assert.ok([0, 1].every((axis) => sign * (tip[axis] - tail[axis]) < 0));
        cuts += step.cuts;
        if (!/relaxation: bound|which gives bound/.test(step.story)) continue;
        assert.ok(isNear(step.point, step.values), step.story);
        // Strong branching may tighten a bound with no branch to show for it.
        const isTightened = command[0] === "milp" && step.note.includes("tightened");
        assert.ok(isTightened || step.corners.some((corner) => isNear(corner, step.point)), step.story);
        points += 1;
      }
    });
  }
  assert.ok(points >= 20 && cuts > 0, `${points} points and ${cuts} cuts`);
});

test("a polytope may be unbounded, empty, huge or a line, and a search with no branch says how to get one", async () => {
  for (const [rows, ending] of [
    ["x - y <= 1.5\nGeneral\n x y", /unbounded/],
    ["x + y <= 1\n x + y >= 3\nGeneral\n x y", /infeasible/],
    ["3 x + 7 y <= 10000001\n 5 x + y <= 9000001\nGeneral\n x y", /optimal/],
    ["2 x + 3 y = 12.5\nBounds\n -3 <= x <= 4.5\n y free\nGeneral\n x", /optimal/],
  ]) {
    const { steps } = await storyOf(`Maximize\n 3 x + 2 y\nSubject To\n ${rows}\nEnd\n`);
    assert.match(steps.at(-1), ending);
  }
  tailcut("milp", instanceFile("lorry.lp"), "--report", "root.html");
  await visit("root.html", async (page) => {
    assert.match(await page.textContent("#opening"), /did not branch.+tailcut explain lorry\.lp/);
    await goToLast(page);
    assert.match(await page.textContent("#story"), /The solution has x = 4, y = 0\./);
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
