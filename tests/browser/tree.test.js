// On generated problems, the trace is held against brute force, and the page against the trace.

import assert from "node:assert/strict";
import { test } from "node:test";
import { facilityProblem, integerProgram } from "./generate.js";
import { read, tailcut, visit, write } from "./support.js";

/** A longer run by hand multiplies the number of problems by this. */
const EFFORT = Number(process.env.EFFORT ?? 1);
const FATE_OF_REASON = { infeasible: "infeasible", no_improvement: "no-better", bound: "bounded", integral: "solved" };

/** Solves each of some problems, and gives it with its events. `column` finds a name's place in their points. */
function* solved(generate, count) {
  for (let seed = 1; seed <= count * EFFORT; seed++) {
    const problem = generate(seed);
    write(...problem.file);
    tailcut(...problem.command, "--report", "search.html", "--trace", "search.jsonl");
    const events = read("search.jsonl").trim().split("\n").map(JSON.parse);
    const variables = events[0].format ? events.shift().variables : problem.names;
    const columns = problem.names.map((name) => variables.indexOf(name));
    yield { ...problem, events, columns, label: `${generate.name}(${seed})` };
  }
}

/** Replays a trace. Returns its nodes as they ended, and their fates after each event. */
function replay({ events, columns, solutions, sign }) {
  const [nodes, history] = [[], []];
  let [current, incumbent] = [new Map(), sign * Infinity];
  const add = (id, parent, inside, bounds = []) => {
    nodes.push({ id, parent, inside, bounds: [...(parent?.bounds ?? []), ...bounds], fate: "waiting" });
    current.set(id, nodes.at(-1));
    return nodes.at(-1);
  };
  const isWithin = (point, [variable, lower, upper]) => {
    const value = point[columns.indexOf(variable)];
    return value >= (lower ?? -Infinity) && value <= (upper ?? Infinity);
  };
  for (const event of events) {
    const node = () => current.get(event.node) ?? add(event.node, undefined, solutions);
    if (event.event === "node_opened") Object.assign(node(), { fate: "active", bound: event.bound });
    if (event.event === "relaxation_solved") Object.assign(node(), { bound: event.objective, point: event.point });
    if (event.event === "candidate_accepted") incumbent = sign * Math.min(sign * incumbent, sign * event.objective);
    if (event.event === "branched") {
      node().fate = "branched";
      for (const { node: id, bounds } of event.children) {
        const inside = node().inside.filter(({ point }) => bounds.every((bound) => isWithin(point, bound)));
        add(id, node(), inside, bounds);
      }
    }
    if (event.event === "pruned") {
      Object.assign(node(), { fate: FATE_OF_REASON[event.reason], incumbent });
      if (event.reason === "bound") node().bound = event.bound;
    }
    if (event.event === "restarted" || event.event === "finished") {
      const open = [...current.values()].filter(({ fate }) => fate === "waiting" || fate === "active");
      for (const each of open) each.fate = event.event === "restarted" ? "dropped" : "left-open";
      current = new Map();
    }
    history.push(nodes.map(({ id, fate }) => `${id} ${fate}`));
  }
  return { nodes, history };
}

/** With nothing deduced from the incumbent or from dominance, a node's bound holds for all that is in it. */
const isBareSearch = ({ command, tail }) =>
  command.includes("most-fractional") || (tail && !command.includes("--with"));

test("no node is called infeasible that holds a solution, and no better solution is pruned", () => {
  const met = new Set();
  for (const problem of [...solved(integerProgram, 140), ...solved(facilityProblem, 18)]) {
    const { sign, solutions, events, label } = problem;
    const best = (some) => Math.min(...some.map(({ objective }) => sign * objective));
    const { nodes } = replay(problem);
    const isBare = isBareSearch(problem);
    for (const { id, fate, inside, bound } of nodes) {
      const name = `${label}: node ${id}`;
      met.add(fate);
      if (fate === "infeasible") assert.deepEqual(inside, [], name);
      if (isBare && Number.isFinite(bound)) assert.ok(sign * bound <= best(inside) + 1e-6, name);
      if (isBare && fate === "solved") assert.ok(best(inside) <= sign * bound + 1e-5, name);
    }
    // Presolve may drop a solution for one that is as good elsewhere, which may be found later.
    const { objective, bound } = events.at(-1);
    if (solutions.length) assert.ok(sign * (bound ?? -sign * Infinity) <= best(solutions) + 1e-6, label);
    if (nodes.some(({ fate }) => fate === "left-open")) continue;
    assert.equal(objective === null, solutions.length === 0, label);
    for (const { id, inside, incumbent } of nodes.filter((node) => node.incumbent !== undefined)) {
      assert.ok(best(inside) >= sign * (isBare ? incumbent : objective) - 1e-6, `${label}: node ${id}`);
    }
  }
  for (const fate of [...Object.values(FATE_OF_REASON), "left-open"]) assert.ok(met.has(fate), fate);
});

/** Runs in the page. Reads what is drawn at each step, and after a click on each node of the finished tree. */
function readPage() {
  const one = (selector) => document.querySelector(selector);
  const all = (selector) => [...document.querySelectorAll(selector)];
  const [tree, slider] = [one("#tree"), one("#slider")];
  const go = (step) => {
    slider.value = step;
    slider.dispatchEvent(new Event("input"));
  };
  const point = (kind, { x, y }) => {
    const spot = new DOMPoint(x, y).matrixTransform(tree.getScreenCTM());
    tree.dispatchEvent(new PointerEvent(kind, { clientX: spot.x, clientY: spot.y }));
  };
  const centreOf = (outline) => {
    const probe = tree.appendChild(document.createElementNS(tree.namespaceURI, "path"));
    probe.setAttribute("d", outline);
    const { x, y, width, height } = probe.getBBox();
    probe.remove();
    return { x: x + width / 2, y: y + height / 2 };
  };
  // A mark's tooltip tells which node it is. Nodes keep their places from step to step.
  const known = new Map();
  const nodeAt = (outline) => {
    if (!known.has(outline)) {
      const centre = centreOf(outline);
      point("pointermove", centre);
      known.set(outline, { centre, id: Number(one("#tip").textContent.match(/^Node (\d+)/)[1]) });
    }
    return known.get(outline);
  };
  const marksOf = (path) => {
    const outlines = path.getAttribute("d").match(path.matches(".infeasible") ? /(M[^M]+){2}/g : /M[^M]+/g) ?? [];
    return outlines.map((outline) => ({ ...nodeAt(outline), fate: path.getAttribute("class") }));
  };
  const state = () => ({
    marks: all("#tree path:not(.edge, .ahead, .fold, .current, .best)").flatMap(marksOf),
    ringed: one("#tree .current") && marksOf(one("#tree .current"))[0].id,
    story: all("#story p").map((line) => line.textContent),
    picked: all("#picked-story p").map((line) => line.textContent),
    position: one("#position").textContent,
    values: all("#values li").map((item) => Number(item.textContent.split(" = ")[1])),
    node: one("#node").textContent,
    verdict: one("#verdict")?.textContent ?? "",
    cuts: all("#cuts li").map((item) => ({ number: item.value, words: item.firstChild.textContent })),
    chart: all("#losses text").map((label) => label.textContent),
    scenarios: all("#losses text[text-anchor=middle]").map((label) => Number(label.textContent)),
    sites: all("#map .strong").map((label) => label.textContent),
  });
  const steps = Array.from({ length: Number(slider.max) + 1 }, (_, step) => (go(step), state()));
  const clicked = steps.at(-1).marks.map((mark) => {
    point("click", mark.centre);
    return { ...mark, ...state() };
  });
  return { steps, clicked };
}

const changesOf = (states) =>
  states.map((state) => state.toSorted().join()).filter((state, i, all) => state !== all[i - 1]);
const isNear = (shown, value) => Math.abs(shown - value) <= 0.00501;

function checkFates(steps, { nodes, history }) {
  const drawn = steps.map(({ marks }) => marks.map(({ id, fate }) => `${id} ${fate}`));
  assert.deepEqual(changesOf(drawn), changesOf(history));
  for (const { story, ringed } of steps) {
    const pruned = story.join("\n").match(/^prune node (\d+)/m)?.[1];
    if (pruned) assert.equal(ringed, Number(pruned));
    if (ringed !== null) assert.match(story[0], new RegExp(`^Node ${ringed},`));
  }
  const closing = steps.at(-1).story.at(-1);
  const size = closing.match(/The tree has (\d+)/) ?? closing.match(/(\d+) nodes?\b/);
  assert.equal(Number(size?.[1] ?? 0), nodes.length, closing);
}

/** A click shows the node's own heading, bound, sites and losses, or none if it has none. */
function checkState(shown, node, problem) {
  const { columns, solutions, tail, sign } = problem;
  assert.match(
    shown.picked[0],
    new RegExp(`^Node ${node.id}, ${node.parent ? `under node ${node.parent.id}:` : "the root"}`),
  );
  const bound = shown.node.match(/Its bound: (.+)\.$/)?.[1];
  if (/no need to finish this relaxation, which gives/.test(shown.picked.at(-1))) {
    // The trace has no point for it. Its bound is no weaker than the search's, and still true of all that is in it.
    assert.equal(node.point, undefined);
    assert.ok(sign * (bound - (node.bound ?? bound)) >= -0.00501, shown.node);
    if (isBareSearch(problem)) assert.ok(node.inside.every(({ objective }) => sign * (objective - bound) >= -0.00501));
    for (const [column, lower, upper] of node.bounds) {
      const value = shown.values[columns.indexOf(column)];
      assert.ok(value >= (lower ?? -Infinity) && value <= (upper ?? Infinity), shown.picked.join());
    }
    return;
  }
  assert.ok(Number.isFinite(node.bound) ? isNear(bound, node.bound) : bound === undefined, shown.node);
  assert.equal(shown.values.length, node.point ? columns.length : 0);
  assert.ok(shown.values.every((value, index) => isNear(value, node.point[columns[index]])));
  if (!tail) return;
  const shares = columns.map((_, site) =>
    Number(shown.sites.find((name) => parseInt(name) === site + 1)?.split(": ")[1] ?? 0),
  );
  if (!node.point) {
    assert.deepEqual(shown.chart, []);
    assert.ok(node.inside.every(({ point }) => shares.every((share, site) => share <= point[site])));
    return;
  }
  const point = columns.map((column) => node.point[column]);
  assert.ok(
    shares.every((share, site) => isNear(share, point[site])),
    `${shares} for ${point}`,
  );
  const plan = solutions.find((each) => each.point.every((value, site) => Math.abs(value - point[site]) < 1e-6));
  if (!plan) return;
  const mean = shown.chart
    .find((label) => label.startsWith("mean of the tail"))
    .split(" ")
    .at(-1);
  assert.ok(isNear(mean, plan.objective), `${mean} for ${plan.losses}`);
  const sorted = shown.scenarios.filter(Boolean).map((scenario) => plan.losses[scenario - 1]);
  assert.deepEqual(
    sorted,
    plan.losses.toSorted((a, b) => b - a),
  );
}

/** The story writes out the relaxations of a small model. */
function checkPoints(steps, { events }) {
  const solved = events.filter(({ event }) => event === "relaxation_solved");
  for (const { story, ringed } of steps) {
    const [, state, values] = story[1]?.match(/^relaxation: bound [^,]+, (.+); (.+)$/) ?? [];
    if (!values) continue;
    const shown = values.split(", ").map((value) => Number(value.split(" = ")[1]));
    assert.ok(solved.some(({ node, point }) => node === ringed && point.every((value, i) => isNear(shown[i], value))));
    const fractional = shown.filter((value) => !Number.isInteger(value)).length;
    assert.equal(state, fractional ? `${fractional} fractional` : "all whole");
  }
  assert.equal(
    steps.some(({ story }) => story[1]?.includes("; x1 = ")),
    events.some(({ point }) => point),
  );
}

/** A cut is promised only where one follows, has one number, and names the scenarios that are marked. */
function checkCuts(steps, { events, tail }) {
  const cutOf = (step) =>
    step?.story.join("\n").match(/^cut (\d+), a (?:lazy row|user cut|recourse cut): (.+?)(, violated by .+)?$/m);
  steps.forEach((step, index) => {
    if (step.verdict.includes("must be cut off")) assert.ok(cutOf(steps[index + 1]), `step ${index + 1}`);
    const [, number, words] = cutOf(step) ?? [];
    if (!number) return;
    assert.deepEqual(step.cuts.at(-1), { number: Number(number), words });
    const named = [...words.matchAll(/loss_(\d+)/g)].map((match) => Number(match[1]));
    const marked = step.scenarios.filter(Boolean).slice(0, tail);
    if (words.startsWith("rho")) assert.deepEqual(marked.toSorted(), named);
    else assert.ok(marked.includes(named[0]), words);
  });
  const given = events.filter(({ source }) => source === "lazy" || source === "user");
  assert.equal(steps.filter(cutOf).length, given.length);
}

for (const [generate, count] of [
  [integerProgram, 30],
  [facilityProblem, 12],
]) {
  test(`each node of a generated ${generate.name} is drawn as its trace has it`, async (context) => {
    let drawn = 0;
    for (const problem of solved(generate, count)) {
      const trace = replay(problem);
      await context.test(problem.label, () =>
        visit("search.html", async (page) => {
          // A folded tree hides nodes, and after a restart two may share a number.
          if (trace.nodes.length > 60) return;
          const { steps, clicked } = await page.evaluate(readPage);
          checkFates(steps, trace);
          for (const shown of clicked)
            checkState(
              shown,
              trace.nodes.find(({ id }) => id === shown.id),
              problem,
            );
          // A click leaves the story and the tree as they are.
          const rest = ({ story, position, marks }) => ({ story, position, marks });
          for (const shown of clicked) assert.deepEqual(rest(shown), rest(steps.at(-1)));
          (problem.tail ? checkCuts : checkPoints)(steps, problem);
          drawn += clicked.length;
        }),
      );
    }
    assert.ok(drawn >= 3 * count, `only ${drawn} nodes`);
  });
}
