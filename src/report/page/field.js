// A plan against today and against the other rules, and how its districts fare.

const exactly = (value) => unrounded.format(value);
const share = (fraction) => `${(fraction < 1 ? Math.min(99.9, Math.max(0, 100 * fraction)) : 100).toFixed(1)} %`;
const remarkRow = (words) => html("tr", {}, html("td", { class: "text", colspan: 5 }, words));

function fillTable(id, rows, otherwise) {
  const body = html("tbody", {});
  rows.forEach((row) => body.append(row));
  if (!rows.length) body.append(remarkRow(otherwise));
  byId(id).tBodies[0].replaceWith(body);
}

const namedRow = (name, cells) =>
  html("tr", {}, html("td", { class: "text" }, name), ...cells.map((cell) => html("td", {}, cell)));

function tellRules({ index, point }) {
  const { rule, risks } = data.field;
  const meanings = Object.fromEntries(data.field.meanings);
  const others = risks[index]?.filter((risk) => risk.assign !== rule).reverse();
  const under = ({ assign, cvar, exact }) => `${exact ? "" : "at most "}${amount(cvar)} if ${meanings[assign]}`;
  let rest = `For its risk under the other rules, make the page again for a budget of ${exactly(point.cost)}.`;
  if (others?.every((risk) => risk.cvar === point.cvar)) rest = "Its risk is the same under the other rules.";
  else if (others) rest = `Its risk would be ${others.map(under).join(", and ")}.`;
  byId("rules").textContent = `That assumes that ${meanings[rule]}. ${rest}`;
}

function listToday({ point, open }) {
  const { today } = data.field;
  if (!today) return;
  const row = (name, sites, cost, cvar, covered, worst) => {
    const cells = [whole.format(sites), exactly(cost), amount(cvar), share(covered)];
    return namedRow(name, data.probabilities.length > 1 ? [...cells, amount(worst)] : cells);
  };
  fillTable("today", [
    row("Today: the existing sites alone", today.sites, 0, today.cvar, today.covered, today.worst_loss),
    row("With the new sites", open.length, point.cost, point.cvar, point.covered, point.losses[point.scenario]),
  ]);
}

/** The least covered come first. */
function listDistricts({ index, demands, served }) {
  if (!data.field.districts) return;
  const { names, of, means, toggled } = data.field.districts;
  const isReached = of.map(() => false);
  for (const place of toggled.slice(0, index + 1).flat()) isReached[place] = !isReached[place];
  const all = names.map((name) => ({ name, places: 0, mean: 0, reached: 0, needs: 0, gets: 0 }));
  of.forEach((district, place) => {
    const own = all[district];
    if (!own) return;
    own.places += 1;
    own.mean += means[place];
    own.reached += isReached[place] ? means[place] : 0;
    own.needs += demands[place];
    own.gets += served(place);
  });
  const part = (some, total) => (total > 0 ? some / total : 1);
  const covered = ({ gets, needs }) => part(gets, needs);
  const row = (own) =>
    namedRow(own.name, [
      whole.format(own.places),
      share(part(own.reached, own.mean)),
      amount(own.needs),
      share(covered(own)),
    ]);
  fillTable("districts", all.sort((a, b) => covered(a) - covered(b)).map(row));
}

function tellField(state) {
  tellRules(state);
  listToday(state);
  listDistricts(state);
}
