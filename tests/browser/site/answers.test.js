// In Chromium, the module's answers are the command's, and those that were published or found with other solvers.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { test } from "node:test";
import { instanceFile, tailcut } from "../support.js";
import { needsShared, shared, visit } from "./support.js";

/** `drive` gets a function that calls the module on a file, and gives its answer without the long lists. */
const withModule = (drive) =>
  visit("index.html", async (page) => {
    const module = await page.evaluateHandle(async () => (await import("./tailcut.js")).load());
    const call = async (module, [command, name, text, options]) => {
      const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
      const { status, objective, complete, points } = await module[command]({ name, bytes }, options);
      return { status, objective, complete, pairs: points?.map((point) => [point.cost, point.cvar]) };
    };
    await drive((command, path, options) =>
      module.evaluate(call, [command, basename(path), readFileSync(path, "base64"), options]),
    );
  });

const command = (...words) => JSON.parse(tailcut(...words, "--json", "-"));
const rowsOf = (path) =>
  readFileSync(path, "utf8")
    .trim()
    .split(/\r?\n/)
    .slice(1)
    .map((line) => line.split(","));
const isNear = (found, wanted, tolerance) => Math.abs(found - wanted) <= tolerance * Math.max(1, Math.abs(wanted));

async function frontier(call, places, tail) {
  const { complete, pairs } = await call("solve", places, { radius: 4, tail });
  const own = command("solve", places, "--radius", "4", "--tail", `${tail}`).points;
  assert.ok(complete, places);
  assert.deepEqual(
    pairs,
    own.map((point) => [point.cost, point.cvar]),
    places,
  );
  return pairs;
}

test("the frontiers of the shipped villages", () =>
  withModule(async (call) => {
    for (const name of ["lacs-44-s10-uneven.csv", "lacs-500-s10.csv"]) await frontier(call, instanceFile(name), 3);
  }));

test("the reference frontiers at 4 km", needsShared, () =>
  withModule(async (call) => {
    const references = readdirSync(join(shared, "frontiers")).flatMap((name) => [
      ...name.matchAll(/^(.*)\.r4\.k(\d+)\.csv$/g),
    ]);
    assert.ok(references.length > 0);
    for (const [reference, name, tail] of references) {
      const pairs = await frontier(call, join(shared, "villages", `${name}.csv`), Number(tail));
      const sums = pairs.map(([cost, cvar]) => [`${cost}`, `${Math.round(cvar * tail)}`]);
      assert.deepEqual(sums, rowsOf(join(shared, "frontiers", reference)), reference);
    }
  }),
);

test("the Netlib optima", needsShared, () =>
  withModule(async (call) => {
    const optima = rowsOf(join(shared, "netlib/optima.csv"));
    assert.ok(optima.length > 0);
    for (const [name, optimum] of optima) {
      const model = join(shared, "netlib", `${name}.mps.gz`);
      const [{ status, objective }, own] = [await call("milp", model, {}), command("milp", model).objective];
      const isRight = status === "optimal" && isNear(objective, own, 1e-9) && isNear(objective, Number(optimum), 1e-6);
      assert.ok(isRight, `${name}: ${status} at ${objective}, the command's ${own}, and published ${optimum}`);
    }
  }),
);
