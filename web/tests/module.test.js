// The module as a program uses it: its options, files and errors, Stop, and life after a failure.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";

import { DIST, MODULE, TailcutError, command, commandJson, file, load } from "./support.js";

const tailcut = await load();
const folder = mkdtempSync(join(tmpdir(), "tailcut-"));
after(() => rmSync(folder, { recursive: true }));

const VILLAGES = "instances/lacs-44-s10.csv";
const SMALL = { name: "model.lp", bytes: "max 3 x + 2 y \n st \n 2 x + 2 y <= 9 \n general \n x y \n end" };
const text = (bytes) => new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
const node = (...words) => execFileSync(process.execPath, words, { cwd: folder, encoding: "utf8" });
const fails = (kind, pattern) => (error) => {
  assert(error instanceof TailcutError);
  assert.match(error.message, pattern);
  return error.kind === kind;
};

/** A market split (Cornuejols and Dawande 1999), which no search ends within a test's patience. */
function endless() {
  let seed = 1;
  const names = Array.from({ length: 50 }, (_, index) => `x${index}`);
  const rows = [0, 1, 2, 3, 4, 5].map((row) => {
    const weights = names.map(() => (seed = (seed * 48271) % 2147483647) % 100);
    const terms = names.map((name, index) => `${weights[index]} ${name}`).join(" + ");
    return `${terms} + s${row} = ${weights.reduce((sum, weight) => sum + weight) >> 1}`;
  });
  const bytes = `min s0 + s1 + s2 + s3 + s4 + s5\nst\n${rows.join("\n")}\nbinary\n${names.join(" ")}\nend`;
  return { name: "split.lp", bytes };
}

test("a run with sites, a hazard and a basemap writes the command's files", async () => {
  const names = { json: "a.json", report: "a.html", csv: "a.csv", planCsv: "b.csv", geojson: "a.geojson" };
  const layers = { sites: "flood-sites.csv", hazard: "flood.geojson", basemap: "river.geojson" };
  const inputs = Object.entries(layers).map(([option, name]) => [option, `instances/${name}`]);
  const given = Object.fromEntries(inputs.map(([option, path]) => [option, file(path)]));
  const ours = await tailcut.run("solve", file(VILLAGES), { radius: 4, budget: [null, "40000"], ...given, ...names });
  const outputs = Object.entries(names).map(([option, name]) => [option.replace("C", "-c"), join(folder, name)]);
  const flags = [...inputs, ...outputs].flatMap(([option, path]) => [`--${option}`, path]);
  assert.equal(ours.text, command("solve", VILLAGES, "--radius", 4, "--budget", "..40000", ...flags));
  for (const name of Object.values(names)) {
    assert(text(ours.files[name]) === readFileSync(join(folder, name), "utf8"), name);
  }
  const saved = { name: "a.json", bytes: ours.files["a.json"].buffer };
  const again = await tailcut.run("report", saved, { pick: 10000, planCsv: "c.csv" });
  assert.equal(
    text(again.files["c.csv"]),
    command("report", join(folder, "a.json"), "--pick", 10000, "--plan-csv", "-"),
  );
});

test("a GeoPackage in a projected system gives the command's frontier", async () => {
  const path = "web/tests/villages.gpkg";
  const ours = await tailcut.solve(file(path), { radius: 4 });
  assert.deepEqual(ours.points, commandJson("solve", path, "--radius", 4).points);
});

test("a proof that is made in memory holds for the command", async () => {
  const { files } = await tailcut.run("milp", file("instances/lesson.lp"), {
    certificate: "a.vipr",
    solution: "a.sol",
  });
  writeFileSync(join(folder, "a.vipr"), files["a.vipr"]);
  assert.match(command("verify", "instances/lesson.lp", join(folder, "a.vipr")), /^Verified/);
  const start = { name: "a.sol", bytes: files["a.sol"] };
  assert.notEqual((await tailcut.milp(file("instances/lesson.lp"), { start, nodeLimit: 0 })).objective, null);
});

test("a lesson is the command's", async () => {
  const { text } = await tailcut.run("explain", file("instances/lesson.csv"), { radius: 4, tail: 2, budget: 3 });
  assert.equal(text, command("explain", "instances/lesson.csv", "--radius", 4, "--tail", 2, "--budget", 3));
});

test("an inspection shows a table that is at fault, and its message says how to mend it", async () => {
  const camps = { name: "camps.csv", bytes: "lat;lon;tents\n6,5;-5,1;40\n" };
  const { tables, error } = await tailcut.inspect(camps, { radius: 4 });
  const roles = (table) => table.columns.map(({ role }) => role);
  assert.deepEqual(roles(tables[0]), ["lat", "lon", null]);
  assert.deepEqual(tables[0].preview, [{ row: 2, cells: ["6,5", "-5,1", "40"] }]);
  assert.match(error.message, /name it with column: \{"demand": HEADER\}, or .* with missingDemand: 1$/);
  const { option, key } = error.parts.find((part) => part.placeholder);
  const mended = await tailcut.inspect(camps, { radius: 4, [option]: { [key]: "tents" } });
  assert.deepEqual([roles(mended.tables[0])[2], mended.error, mended.problem.places], ["demand", undefined, 1]);

  const book = { ...file("tests/planner/fixtures/district.xlsx"), sheet: "Towns" };
  assert((await tailcut.inspect(book, { radius: 2 })).error.location.sheets.includes("Depots"));
});

test("bad arguments are named", async () => {
  const villages = await tailcut.example();
  const circle = {};
  circle.demand = circle;
  for (const [options, pattern] of [
    [{}, /^`radius` is required$/],
    [{ radius: -1 }, /^invalid value -1 for `radius`/],
    [{ radius: 4, timelimit: 1 }, /^there is no option "timelimit"; `timeLimit` is one$/],
    [{ radius: 4, sites: { name: "sites.csv" } }, /for `sites`: give a file/],
    [{ radius: 4, sites: "sites.csv" }, /^sites.csv: cannot read it: .* give its name and its bytes/],
    [{ radius: 4, column: circle }, /for `column`/],
    [{ radius: () => 4 }, /plain data/],
  ]) {
    await assert.rejects(tailcut.solve(villages, options), fails("input", pattern));
  }
  await assert.rejects(tailcut.milp({ name: "a.lp", bytes: "max x\nst\nx <= <=" }), fails("input", /^a\.lp: line 3/));
});

test("the types have an option for each flag, but those that need threads or a disk", () => {
  const types = readFileSync(join(DIST, "tailcut.d.ts"), "utf8");
  for (const name of ["solve", "report", "evaluate", "explain", "milp"]) {
    const flags = [...command(name, "--help").matchAll(/^ {2,6}(?:-\w, )?--([a-z-]+)/gm)].map(([, flag]) => flag);
    const options = flags.map((flag) => flag.replace(/-(.)/g, (_, letter) => letter.toUpperCase()));
    const lacking = options.filter((option) => !new RegExp(`^  ${option}\\??:`, "m").test(types));
    assert(options.includes("report") || options.includes("json"), name);
    assert.deepEqual(
      lacking.filter((option) => !["help", "threads", "checkpoint"].includes(option)),
      [],
    );
  }
});

test("Stop keeps the incumbent, and the plans so far", async () => {
  let [stop, seen] = [new AbortController()];
  const atIncumbent = ({ objective }) => objective !== null && ((seen ??= objective), stop.abort());
  const solution = await tailcut.milp(endless(), {}, { stop: stop.signal, onProgress: atIncumbent });
  assert(solution.status === "interrupted" && solution.objective <= seen);

  [stop, seen] = [new AbortController()];
  const atPlans = ({ points }) => points.length > 5 && ((seen ??= points), stop.abort());
  const places = file("instances/lacs-500-s10.csv");
  const found = await tailcut.solve(
    places,
    { radius: 12, timeLimit: null },
    { stop: stop.signal, onProgress: atPlans },
  );
  assert.equal(found.complete, false);
  assert(seen.every(({ cost, cvar }) => found.points.some((point) => point.cost <= cost && point.cvar <= cvar)));
});

test("a call that is dropped or closed fails, and those behind it are served", async () => {
  const drop = new AbortController();
  const running = tailcut.milp(endless(), {}, { signal: drop.signal, onProgress: () => drop.abort() });
  const waiting = tailcut.milp(SMALL);
  await assert.rejects(running, fails("interrupted", /dropped/));
  assert.equal((await waiting).objective, 12);

  const calls = [tailcut.milp(endless(), {}, { onProgress: () => tailcut.close() }), tailcut.milp(SMALL)];
  await Promise.all(calls.map((call) => assert.rejects(call, fails("interrupted", /dropped/))));
  assert.equal((await tailcut.milp(SMALL)).objective, 12);
});

test("every cut and scrambled copy of a workbook is read or refused as input", async () => {
  const { name, bytes } = file("tests/planner/fixtures/filtered.xls");
  for (let at = 0; at < bytes.length; at += 61) {
    for (const damaged of [bytes.subarray(0, at), Buffer.from(bytes).fill(0xff, at, Math.min(at + 3, bytes.length))]) {
      const { error } = await tailcut.inspect({ name, bytes: damaged }, { radius: 2, hiddenRows: "keep" });
      assert(!error || error.message.startsWith(name), `${at}: ${error?.message}`);
    }
  }
});

test("after a lack of memory the same object solves again, and Node exits by itself", () => {
  const program = `
    const tailcut = await (await import("${MODULE}")).load();
    const villages = await tailcut.example();
    const error = await tailcut.solve(villages, { radius: 4, scenarios: 100000 }).catch((error) => error);
    console.log(error.kind, (await tailcut.solve(villages, { radius: 4 })).complete);`;
  assert.equal(node("--wasm-max-mem-pages=512", "--input-type=module", "--eval", program), "memory true\n");
});

test("the package installs, and runs the example of its README", () => {
  const npm = (...words) => execFileSync("npm", [...words, "--silent"], { cwd: folder, encoding: "utf8" }).trim();
  writeFileSync(join(folder, "package.json"), "{}");
  npm("install", "--offline", "--no-audit", `./${npm("pack", DIST)}`);
  const [, example] = /```js\n(.*?)```/s.exec(readFileSync(join(folder, "node_modules/tailcut/README.md"), "utf8"));
  const program = `${example} console.log(objective, points.length, tailcut.version);`;
  const { version } = JSON.parse(readFileSync(join(DIST, "package.json")));
  assert.equal(node("--input-type=module", "--eval", program), `12 32 ${version}\n`);
});
