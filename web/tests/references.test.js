// In Node, the module's answers are the command's, and those that were published or found with other solvers.

import assert from "node:assert/strict";
import { test } from "node:test";

import { checkFrontiers, checkNetlib, needsShared } from "./references.js";
import { commandJson, file, isClose, load } from "./support.js";

const tailcut = await load();
const inNode = (check) => async (context) => context.diagnostic(`${await check(tailcut)} agree`);

test("the frontiers at 4 km are the command's and the references", inNode(checkFrontiers));

test("the Netlib optima are the command's and the published ones", needsShared, inNode(checkNetlib));

test("the shipped models have the command's optima", async () => {
  for (const path of ["cargo.lp", "depots.mps", "ration.lp"].map((name) => `instances/${name}`)) {
    const [ours, theirs] = [await tailcut.milp(file(path), { threads: 4 }), commandJson("milp", path)];
    assert(ours.status === "optimal" && isClose(ours.objective, theirs.objective, 1e-6), path);
  }
  const [ours, theirs] = [await tailcut.milp(file("instances/truck.mop")), commandJson("milp", "instances/truck.mop")];
  const objectives = ({ points }) => points.map((point) => point.objectives);
  assert.deepEqual([ours.complete, objectives(ours)], [true, objectives(theirs)]);
});
