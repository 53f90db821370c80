// Races the module of `web/build` against the command on one thread, and on models also against the npm package `highs`.
//
// Each clock covers the whole job, from the file's bytes to the answer, and for the command its process. An engine
// compiles WebAssembly in full only once it has run for a while, so each module first gets a short turn on every file. The
// exit status is 1 if two answers differ.

import { readdirSync, statSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { gunzipSync } from "node:zlib";
import loadHighs from "highs";

import { commandJson, file, isClose, load } from "../../web/tests/support.js";

const USAGE = "race.js [--no-highs] [--cold] [--time-limit SECONDS] [--shift SECONDS] [--radius KM] FILE_OR_FOLDER...";
const MODEL = /\.(mps|lp)(\.gz)?$/;
/** The relative gap and the tolerance on whole numbers, for all. They are tailcut's defaults. */
const [GAP, INTEGRALITY] = [1e-6, 1e-6];

const WARM_UP_SECONDS = 0.5;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    "no-highs": { type: "boolean" },
    cold: { type: "boolean" },
    "time-limit": { type: "string", default: "60" },
    shift: { type: "string", default: "1" },
    radius: { type: "string" },
  },
});
const { radius } = flags;
const [timeLimit, shift] = [Number(flags["time-limit"]), Number(flags.shift)];
const modelsIn = (folder) => readdirSync(folder).flatMap((name) => (MODEL.test(name) ? [join(folder, name)] : []));
const paths = positionals.flatMap((path) => (statSync(path).isDirectory() ? modelsIn(resolve(path)) : [resolve(path)]));
if (!paths.length || !(timeLimit > 0 && shift >= 0)) {
  console.error(`usage: ${USAGE}\nWith a radius, the files are tables of places.`);
  process.exit(2);
}

/** The numbers of a proven answer, or else null. */
function proven({ complete, points, status, objective }) {
  if (points) return complete ? points.flatMap(({ cost, cvar }) => [cost, cvar]) : null;
  return status === "optimal" ? [objective] : null;
}

function native(path, timeLimit) {
  const job = radius ? ["solve", path, "--radius", radius] : ["milp", path, "--gap", GAP];
  return proven(commandJson(...job, "--threads", 1, "--time-limit", timeLimit));
}

const tailcut = await load();

async function webAssembly(path, timeLimit) {
  const [job, options] = radius ? ["solve", { radius }] : ["milp", { gap: GAP }];
  return proven(await tailcut[job](file(path), { ...options, timeLimit }));
}

const highsModule = await loadHighs();

function highs(path, timeLimit) {
  const [[, format, isPacked], { bytes }] = [MODEL.exec(path), file(path)];
  return highsModule.withModel({ format, data: isPacked ? gunzipSync(bytes) : bytes }, (model) => {
    const tolerances = { mip_rel_gap: GAP, mip_abs_gap: 0, mip_feasibility_tolerance: INTEGRALITY };
    model.options.set({ output_flag: false, time_limit: timeLimit, ...tolerances });
    const isOptimal = model.run().modelStatus === highsModule.constants.modelStatus.optimal;
    return isOptimal ? [model.getObjectiveValue()] : null;
  });
}

const solvers = { native, module: webAssembly, ...(!radius && !flags["no-highs"] && { highs }) };
const names = Object.keys(solvers);
const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);
const agree = (a, b) => a.length === b.length && a.every((value, index) => isClose(value, b[index], 2 * GAP));

/** A solver that does not finish is charged the limit. */
async function timed(solve, path) {
  const start = performance.now();
  const answer = await solve(path, timeLimit);
  return { answer, seconds: answer ? (performance.now() - start) / 1000 : timeLimit };
}

for (const name of flags.cold ? [] : names.slice(1)) {
  for (const path of paths) await solvers[name](path, WARM_UP_SECONDS);
}

row("Seconds", ...names, "");
row("---", ...names.map(() => "---:"), "---");
const results = [];
for (const path of paths) {
  const runs = [];
  for (const name of names) runs.push(await timed(solvers[name], path));
  const answers = runs.map((run) => run.answer).filter(Boolean);
  const isAgreed = answers.every((answer) => agree(answer, answers[0]));
  if (!isAgreed) process.exitCode = 1;
  const cells = runs.map(({ answer, seconds }) => (answer ? seconds.toFixed(3) : "unproven"));
  row(basename(path), ...cells, isAgreed ? "" : "DISAGREE");
  results.push(runs);
}

const sum = (values) => values.reduce((total, value) => total + value);
const shiftedMean = (times) => Math.exp(sum(times.map((time) => Math.log(time + shift))) / times.length) - shift;
for (const [title, summarise] of [
  ["Total", sum],
  [`Geometric mean, shift ${shift}`, shiftedMean],
]) {
  const figures = names.map((_, index) => summarise(results.map((runs) => runs[index].seconds)));
  const ratios = names
    .slice(1)
    .map((name, at) => `${name} / ${names[at]} ${(figures[at + 1] / figures[at]).toFixed(2)}`);
  row(title, ...figures.map((figure) => figure.toFixed(3)), ratios.join(", "));
}
