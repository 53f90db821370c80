// Holds a module against the command and the references: the shared ones where they are at hand, and else those that are
// shipped. Node and Chromium both run these checks.

import assert from "node:assert/strict";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";

import { ROOT, commandJson, file, isClose } from "./support.js";

const SHARED = resolve(process.env.TAILCUT_SHARED ?? join(ROOT, "../shared"));
const isShared = existsSync(join(SHARED, "frontiers"));
export const needsShared = { skip: !isShared && "the shared material is not at hand" };

/** The folder of the tables, and each folder of frontiers with its rule of assignment. */
const [PLACES, FRONTIERS] = isShared
  ? [join(SHARED, "villages"), { frontiers: "planned", "frontiers/free": "planned", "frontiers/nearest": "nearest" }]
  : [join(ROOT, "instances"), { "tests/facility/frontiers": "planned" }];

/** The rows of a plain CSV file below its header. */
const rows = (path) =>
  readFileSync(path, "utf8")
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(","));

/** Gives how many there were. */
export async function checkFrontiers(tailcut) {
  let count = 0;
  for (const [subfolder, assign] of Object.entries(FRONTIERS)) {
    const folder = join(isShared ? SHARED : ROOT, subfolder);
    for (const reference of readdirSync(folder)) {
      const [, name, tail] = /^(.*)\.r4\.k(\d+)\.csv$/.exec(reference) ?? [];
      if (!name) continue;
      const path = join(PLACES, `${name}.csv`);
      const ours = await tailcut.solve(file(path), { radius: 4, tail, assign, timeLimit: null });
      const flags = ["--radius", 4, "--tail", tail, "--assign", assign, "--time-limit", "none", "--threads", 1];
      const own = commandJson("solve", path, ...flags);
      assert.deepEqual([ours.complete, ours.points], [true, own.points], reference);
      const sums = ours.points.map(({ cost, cvar }) => [cost, Math.round(cvar * tail)]);
      const expected = rows(join(folder, reference)).map((row) => row.slice(0, 2).map(Number));
      assert.deepEqual(sums, expected, reference);
      count += 1;
    }
  }
  assert(count > 0);
  return count;
}

/** Gives how many there were. */
export async function checkNetlib(tailcut) {
  const optima = rows(join(SHARED, "netlib/optima.csv"));
  for (const [name, optimum] of optima) {
    const path = join(SHARED, `netlib/${name}.mps.gz`);
    const [ours, own] = [await tailcut.milp(file(path), {}), commandJson("milp", path)];
    assert.deepEqual([ours.status, own.status], ["optimal", "optimal"], name);
    assert(isClose(ours.objective, own.objective, 1e-9), `${name}: ${ours.objective}, not ${own.objective}`);
    assert(isClose(ours.objective, Number(optimum), 1e-6), `${name}: ${ours.objective}, not ${optimum}`);
  }
  assert(optima.length > 0);
  return optima.length;
}
