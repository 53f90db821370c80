// Small seeded problems, each with all of its solutions, found by brute force.
// A problem has a `file`, the `command` that solves it, a `sign` that is 1 for a minimum, the `names` of the
// variables that can be branched on, and `solutions` with a `point` over those and an `objective`.

/** Whole numbers from `low` to `high`, by Park and Miller's generator. */
function seeded(seed) {
  let state = (seed * 2654435761) % 2147483647 || 1;
  return (low, high) => {
    state = (state * 48271) % 2147483647;
    return low + (state % (high - low + 1));
  };
}

const list = (length, item) => Array.from({ length }, (_, index) => item(index));
const sum = (values) => values.reduce((total, value) => total + value, 0);
const dot = (factors, point) => sum(factors.map((factor, index) => factor * point[index]));
/** Every way to take one of each list of choices. */
const product = (choices) =>
  choices.reduce((all, own) => all.flatMap((head) => own.map((one) => [...head, one])), [[]]);

const BARE = "presolve,cuts,heuristics,propagation,reduced-cost-fixing,conflicts";
const ENGINES = [
  [],
  ["--without", BARE, "--branching", "most-fractional"],
  ["--without", "presolve,cuts,heuristics"],
  ["--without", "cuts,heuristics", "--branching", "pseudocost", "--node-order", "depth-first"],
  ["--without", BARE, "--branching", "strong"],
  ["--without", "cuts", "--gap", "0.05"],
  ["--without", BARE, "--branching", "most-fractional", "--node-limit", "6"],
  ["--without", BARE, "--branching", "most-fractional", "--threads", "2"],
  ["--without", "cuts", "--pool", "3", "--exhaustive-pool"],
  ["--without", BARE, "--branching", "pseudocost", "--absolute-gap", "8"],
];

/** Packing or covering in general integers, sometimes with an equation. Some have no solution. */
export function integerProgram(seed, [fewest, mostVariables] = [3, 5]) {
  const random = seeded(seed);
  const [count, sign] = [random(fewest, mostVariables), random(0, 1) ? 1 : -1];
  const [names, most] = [list(count, (index) => `x${index + 1}`), list(count, () => random(2, 6))];
  const unit = [1, 1, 4, 0.125][random(0, 3)];
  const costs = list(count, () => unit * random(5, 30));
  const rows = list(random(2, 3), (row) => {
    const factors = list(count, () => random(3, 29));
    const relation = row === 2 ? "=" : sign > 0 ? ">=" : "<=";
    return { factors, relation, side: Math.round((dot(factors, most) * random(35, 60)) / 100) };
  });
  const terms = (factors) => factors.map((factor, index) => `${factor} ${names[index]}`).join(" + ");
  const lines = [
    sign > 0 ? "Minimize" : "Maximize",
    ` value: ${terms(costs)}`,
    "Subject To",
    ...rows.map(({ factors, relation, side }, row) => ` r${row}: ${terms(factors)} ${relation} ${side}`),
    "Bounds",
    ...names.map((name, index) => ` ${name} <= ${most[index]}`),
    ...["General", ` ${names.join(" ")}`, "End", ""],
  ];
  const holds = (point, { factors, relation, side }) => {
    const excess = dot(factors, point) - side;
    return excess === 0 || relation === (excess > 0 ? ">=" : "<=");
  };
  const points = product(most.map((upper) => list(upper + 1, (value) => value)));
  return {
    file: ["model.lp", lines.join("\n")],
    command: ["milp", "model.lp", ...ENGINES[seed % ENGINES.length]],
    sign,
    names,
    solutions: points
      .filter((point) => rows.every((row) => holds(point, row)))
      .map((point) => ({ point, objective: dot(costs, point) })),
  };
}

const EXPERIMENTS = [
  [],
  ["--cuts-at", "nodes"],
  ["--model", "classical"],
  ["--initial-cut", "--node-order", "depth-first"],
  ["--with", "rounding,rins"],
  ["--with", "presolve,propagation,cuts", "--branching", "strong"],
];

/** Seven places in a row, each in reach of its neighbours. Round demands make scenarios tie. */
export function facilityProblem(seed) {
  const random = seeded(seed);
  const [count, scenarios, tail, budget] = [7, 5, random(1, 3), random(2, 4)];
  const capacities = list(count, () => 20 * random(4, 6));
  const demands = list(count, () => list(scenarios, () => 10 * random(1, 8)));
  const lossesOf = (point) => {
    const choices = list(count, (place) => [place - 1, place, place + 1].filter((site) => point[site] === 1));
    const assignments = product(choices.map((sites) => (sites.length ? sites : [null])));
    return list(scenarios, (scenario) => {
      const needs = demands.map((own) => own[scenario]);
      const load = (siteOf, site) => sum(needs.filter((_, place) => siteOf[place] === site));
      const served = (siteOf) => sum(capacities.map((capacity, site) => Math.min(capacity, load(siteOf, site))));
      return sum(needs) - Math.max(...assignments.map(served));
    });
  };
  const solution = (point) => {
    const losses = lossesOf(point);
    return { point, losses, objective: sum([...losses].sort((a, b) => b - a).slice(0, tail)) / tail };
  };
  const header = ["id,name,x (km),y (km),capacity", ...list(scenarios, (scenario) => `scenario_${scenario + 1}`)];
  const row = (place) => [place + 1, "ABCDEFG"[place], 3 * place, place % 2, capacities[place], ...demands[place]];
  const question = ["--radius", "4", "--tail", String(tail), "--budget", String(budget)];
  return {
    file: ["places.csv", [header, ...list(count, row)].join("\n")],
    command: ["explain", "places.csv", ...question, ...EXPERIMENTS[seed % EXPERIMENTS.length]],
    sign: 1,
    tail,
    names: list(count, (site) => `open_${site + 1}`),
    solutions: product(list(count, () => [0, 1]))
      .filter((point) => sum(point) <= budget)
      .map(solution),
  };
}
