// The examples of docs/guide.md, by the names that its links use. One with a `file` is a model, and the others are the
// lesson's table. `values` are those of the form's controls that differ from the page's own.

export const EXAMPLES = {
  cvar: {
    part: 1,
    title: "The CVaR is the worst subset",
    about:
      "With no centre, a scenario loses all its demand. Step to the first cut: it names the two worst scenarios, and their mean is the CVaR. Change the tail, or a demand.",
    values: { budget: "0" },
  },
  classical: {
    part: 1,
    title: "The classical model",
    about:
      "Every scenario has its row from the start, so this search needs no subset cut. Compare its pivots with the lesson's.",
    values: { model: "classical" },
  },
  relaxation: {
    part: 2,
    title: "A linear program",
    about: "The optimum is a corner of the polytope. Add the row y <= 1, or y >= 2, and see where it moves.",
    file: "lorry-relaxed.lp",
  },
  lorry: {
    part: 3,
    title: "Branch-and-bound",
    about:
      "Change this model, or type your own. With two variables its polytope is drawn. Press Start, and then Next, to follow the search.",
    file: "lorry.lp",
  },
  gomory: {
    part: 4,
    title: "A Gomory cut",
    about:
      "One cut takes the lorry's fractional corner away, and no whole point. Switch the cuts off to get the tree back.",
    file: "lorry.lp",
    values: { cuts: "on" },
  },
  cover: {
    part: 4,
    title: "A cover cut",
    about:
      "The first two crates cannot both go. Switch the cuts on, and the solver says so in one row. Then give the crates room for 13.",
    file: "crates.lp",
  },
  lesson: {
    part: 5,
    title: "Subset cuts in a tree",
    about:
      "Open centres so that the worst scenarios leave the least demand uncovered. Change a number to see the tree again, and press Start to follow it.",
  },
  recourse: {
    part: 5,
    title: "A recourse cut",
    about:
      "The relaxation splits a place between two centres. Press Start, and then Next cut, until the callback forbids that.",
    values: { tail: "4", budget: "4" },
  },
  "user-cuts": {
    part: 5,
    title: "User cuts",
    about: "Subset cuts are made at fractional points too. Bounds rise earlier, and each relaxation is larger.",
    values: { cutsAt: "nodes" },
  },
  rins: {
    part: 6,
    title: "Neighbourhoods",
    about:
      "Rounding finds a poor plan at the root, and RINS improves it. Click the root to read how. Local branching is under More to change.",
    values: { heuristics: "on", which: "rounding,rins" },
  },
  frontier: {
    part: 7,
    title: "From one budget to the frontier",
    about: "This is the epsilon method by hand: note the CVaR, lower the budget by one, and repeat.",
    values: { budget: "4" },
  },
  formulation: {
    part: 8,
    title: "Strong and weak formulations",
    about:
      "The root serves everyone with 0.42 of a centre. Take the \\ away from the two rows, and it pays for a whole one.",
    file: "centre.lp",
  },
  components: {
    part: 9,
    title: "Components",
    about:
      "Within 3 km the places fall into four groups that share no centre. The map shows them, and this tree makes no use of them.",
    values: { radius: "3" },
  },
  proof: {
    part: 11,
    title: "The tree behind a proof",
    about: "The lesson as a list of plans. Its one branch and two leaves are the steps of the guide's certificate.",
    file: "lesson.lp",
  },
  "l-shaped": {
    part: 12,
    title: "The L-shaped method",
    about: "The optimum is the next candidate. Take the \\ away from the second cut, and then from the third.",
    file: "stock.lp",
  },
};
