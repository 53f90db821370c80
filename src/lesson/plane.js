// A model with two variables: the polytope of the node on show, within that of the model, with the whole points.

/** Corners further out than this stand for a region with no end. */
const FAR = 1e8;
/** More whole values than this along an axis would be a grey blur. */
const MOST_WHOLE = 60;
/** Among more solutions than this, names would have no room between the dots. */
const MOST_KEPT_CLEAR = 100;
/** The latest so many cuts are drawn as lines. All of them shape the region. */
const MOST_CUT_LINES = 12;

class PlaneView {
  constructor(chart, redraw) {
    const { axes: variables, rows } = data.plane;
    const bounds = variables.flatMap(({ lower, upper }, axis) => boundsAsSides(axis, lower, upper));
    Object.assign(this, { chart, variables, rows, sides: [...bounds, ...rows.flatMap((row) => row.sides)] });
    this.gain = variables.map(({ gain }) => gain);
    this.visited = data.points.map((point) => point.at);
    this.whole = this.wholeRanges();
    this.isClose = this.visited.length > 0 && this.isCrowded(this.whole);
    const isSmall = this.whole.every(([low, high], axis) => variables[axis].isInteger && high - low < 8);
    byId("close-up").hidden = isSmall || this.visited.length === 0;
    byId("close-up").onclick = () => {
      this.isClose = !this.isClose;
      redraw();
    };
  }

  isCrowded(ranges) {
    return ranges.some(([low, high], axis) => this.variables[axis].isInteger && high - low > MOST_WHOLE);
  }

  /** The ranges that hold every corner of the model and every point of the search. With no region, its rows' crossings. */
  wholeRanges() {
    const everywhere = rectangle([0, 1].map(() => [-10 * FAR, 10 * FAR]));
    const isNear = (point) => point.every((value) => Math.abs(value) < FAR);
    const region = clip(everywhere, this.sides);
    const few = this.sides.slice(0, 12);
    const corners = region.length
      ? region
      : few.flatMap((one) => few.flatMap((other) => clip(everywhere, [one, other])));
    const points = [...corners.filter(isNear), ...this.visited];
    return [0, 1].map((axis) => {
      const [low, high] = points.length ? extent(points.map((point) => point[axis])) : [0, 0];
      const span = high - low > 100 * ON_THE_LINE ? high - low : Math.max(4, Math.abs(high));
      // A whole variable shows three values at least.
      const room = this.variables[axis].isInteger ? Math.max(0.6, (3.2 - (high - low)) / 2) : 0;
      const isEndless = (sign) => region.some((corner) => sign * corner[axis] > FAR);
      const margin = (sign) => (isEndless(sign) ? Math.max(3 * room, 0.4 * span) : Math.max(room, 0.1 * span));
      const from = low > 0 && low < span ? 0 : low;
      return [from - margin(-1), high + margin(1)];
    });
  }

  /** Around all points of the search if their whole neighbours can be told apart, and else around one. */
  closeRanges(point = this.visited[0]) {
    const around = (points, reach) =>
      [0, 1].map((axis) => {
        const [low, high] = extent(points.map((each) => each[axis]));
        const margin = this.variables[axis].isInteger ? reach : (this.whole[axis][1] - this.whole[axis][0]) / 10;
        return [Math.max(this.whole[axis][0], low - margin), Math.min(this.whole[axis][1], high + margin)];
      });
    const all = around(this.visited, 1.6);
    const isCloser = all.some(([low, high], axis) => high - low < 0.8 * (this.whole[axis][1] - this.whole[axis][0]));
    return isCloser && !this.isCrowded(all) ? all : around([point], this.isCrowded(this.whole) ? 6.6 : 1.6);
  }

  /** Whole points are dots. If only one variable must be whole, they are lines. */
  lattice(ranges, project) {
    const [across, up] = ranges.map(([low, high], axis) => {
      const length =
        this.variables[axis].isInteger && !this.isCrowded(ranges) ? Math.floor(high) - Math.ceil(low) + 1 : 0;
      return Array.from({ length }, (_, index) => Math.ceil(low) + index);
    });
    if (this.variables.every(({ isInteger }) => isInteger)) {
      const points = across.flatMap((x) => up.map((y) => [x, y]));
      const size = Math.max(across.length, up.length) > 25 ? 1.5 : 2.6;
      const dots = (isAllowed, radius) =>
        points
          .filter((point) => isWithin(this.sides, point) === isAllowed)
          .map((point) => shapes.circle(...project(point), radius));
      return { outside: dots(false, 0.6 * size), inside: dots(true, size), shape: "circle", points };
    }
    const line = (axis) => (value) => clip(rectangle(ranges), [...boundsAsSides(axis, value, value), ...this.sides]);
    const lines = [...across.map(line(0)), ...up.map(line(1))].filter((corners) => corners.length);
    return { outside: [], inside: lines.map((corners) => outline(corners.map(project))), shape: "line", points: [] };
  }

  /** An arrow towards better objectives, at right angles to the line of equal ones as that is drawn. */
  arrow([x, y], ranges, project) {
    const [[left, bottom], [right, top]] = [0, 1].map((end) => project(ranges.map((range) => range[end])));
    const way = [(ranges[0][1] - ranges[0][0]) / (right - left), (ranges[1][1] - ranges[1][0]) / (top - bottom)];
    const [across, down] = way.map((perPixel, axis) => perPixel * this.gain[axis]);
    const angle = Math.atan2(down, across);
    const from = (start, turn, length) => [
      start[0] + length * Math.cos(angle + turn),
      start[1] + length * Math.sin(angle + turn),
    ];
    const tip = from([x, y], 0, 36);
    const parts = [from([x, y], 0, 8), from(tip, 2.7, 9), from(tip, -2.7, 9)].map((end) => segment(...end, ...tip));
    return { tip, parts };
  }

  draw(step) {
    const { chart, variables } = this;
    const [node, point] = [nodes[step.node], data.points[step.point]?.at];
    const latest = steps.slice(0, step.index + 1).reverse();
    const ranges = this.isClose
      ? this.closeRanges(point ?? data.points[latest.find((each) => each.point !== null)?.point]?.at)
      : this.whole;
    const { x, y, left, right, top, bottom } = axes(chart, Math.min(400, 40 + 0.85 * roomFor(chart)), {
      across: ranges[0],
      up: ranges[1],
      xTitle: variables[0].name,
      yTitle: variables[1].name,
      xStep: Number(variables[0].isInteger),
      yStep: Number(variables[1].isInteger),
    });
    const project = ([across, up]) => [x(across), y(up)];
    const frame = rectangle(ranges);
    const area = (sides) => outline(clip(frame, sides).map(project));
    // Where a region goes on beyond the chart, it has no border.
    const border = (sides) =>
      clip(frame, sides).map((from, corner, all) => {
        const ends = [from, all[(corner + 1) % all.length]];
        const isCutShort = ranges.some((range, axis) => range.some((edge) => ends.every((end) => end[axis] === edge)));
        return isCutShort ? "" : outline(ends.map(project), "");
      });
    const lines = (sides) => sides.map((side) => outline(chord(frame, side).map(project), ""));

    const sidesOf = (some) => some.flatMap(({ sides = [] }) => sides);
    // A branch also repeats the variable's other bound, which is no news if it is the model's.
    const unlessGiven = (limit, end) => (limit[end] === variables[limit.var][end] ? null : limit[end]);
    const branchOf = (own) =>
      own.limits.flatMap((limit) => boundsAsSides(limit.var, unlessGiven(limit, "lower"), unlessGiven(limit, "upper")));
    const [cuts, newest] = [cutsAt(step.index), step.cuts ?? []];
    const branches = lineage(node).flatMap(branchOf);
    const before = [...this.sides, ...branches, ...sidesOf(cuts.filter((cut) => !newest.includes(cut)))];
    const children = node?.children.filter((child) => child.born === step.index) ?? [];
    const after = children.length
      ? children.map((child) => [...before, ...branchOf(child)])
      : [[...before, ...sidesOf(newest)]];
    const takesAway = children.length + newest.length > 0;
    const drawnCuts = cuts.slice(-MOST_CUT_LINES);
    const lattice = this.lattice(ranges, project);
    const incumbent = data.points[latest.find((each) => each.hasNewIncumbent)?.point]?.at;
    const isInFrame = (own) => own?.every((value, axis) => value >= ranges[axis][0] && value <= ranges[axis][1]);
    const through = isInFrame(point) ? point : ranges.map(([low, high]) => (low + high) / 2);
    const hasObjective = this.gain.some((gain) => gain !== 0);
    const arrow = this.arrow(project(through), ranges, project);
    const mark = (own, shape, size) => (isInFrame(own) ? [shapes[shape](...project(own), size)] : []);
    chart.append(
      path("model-region", [area(this.sides)]),
      path("taken", takesAway ? [area(before)] : []),
      path("region", after.map(area)),
      path("border", after.flatMap(border)),
      path("row", lines(sidesOf(this.rows))),
      path("branch", lines([...branches, ...children.flatMap(branchOf)])),
      path("cut", lines(sidesOf(drawnCuts))),
      path("beyond", lattice.outside),
      path("allowed", lattice.inside),
      path("objective", hasObjective ? lines([{ normal: this.gain, limit: dot(this.gain, through) }]) : []),
      path("better", hasObjective ? arrow.parts : []),
      path("solved", mark(incumbent, "diamond", 5)),
      path("optimum", mark(point, "circle", 6.5)),
    );

    const names = new Names(chart, [left, top - 12, right + 16, bottom]);
    names.avoid([point, incumbent].filter(isInFrame).map((own) => [...project(own), 7]));
    const solutions = lattice.points.filter((own) => isWithin(this.sides, own));
    if (solutions.length <= MOST_KEPT_CLEAR) names.avoid(solutions.map((own) => [...project(own), 3]));
    names.avoid(hasObjective ? [0, 0.35, 0.7].map((part) => [...between(arrow.tip, project(through), part), 5]) : []);
    if (hasObjective) names.beside({ point: arrow.tip, words: "better", kind: "label", gap: 8 });
    if (isInFrame(point)) {
      const words = `(${data.points[step.point].values.map((value) => value.words.split(" = ").at(-1)).join(", ")})`;
      names.insist({ point: project(point), words, kind: "label strong", gap: 11 });
    }
    const nameLine = (side, words, kind) => {
      const [one, other] = chord(frame, side).map(project);
      if (other)
        [0.1, 0.9, 0.22, 0.78, 0.35].some((part) => names.put(...between(one, other, part), words, "middle", kind));
    };
    for (const { sides, name } of this.rows) for (const side of sides.slice(0, 1)) nameLine(side, name, "label small");
    for (const cut of drawnCuts.reverse())
      for (const side of sidesOf([cut])) nameLine(side, `cut ${cut.number}`, "label small harmed");

    legend("plane-legend", [
      ["model-region", "square", "the model's rows allow"],
      ["region", "square", children.length ? "the two children" : node ? `node ${node.id}` : "with the cuts"],
      takesAway && ["taken", "square", children.length ? "the branching removes" : "the new cuts remove"],
      lattice.inside.length > 0 && ["allowed", lattice.shape, "solutions"],
      branches.length + children.length > 0 && ["branch", "line", "branch"],
      cuts.length > 0 && ["cut", "line", "cut"],
      hasObjective && ["objective", "line", "equal objective"],
      point && ["optimum", "circle", "the point"],
      incumbent && ["solved", "diamond", "incumbent"],
    ]);
    byId("close-up").textContent = this.isClose ? "Show all" : "Close up";
    byId("plane-note").textContent = this.remark(step, point, clip(rectangle(this.whole), before));
  }

  /** Says why a node has no region, or why its point is not the best corner of the one that is drawn. */
  remark(step, point, region) {
    if (step.node === null) return "";
    if (!region.length) return "Its rows and bounds leave nothing.";
    if (step.relaxation === null) return "";
    const best = extent(region.map((corner) => dot(this.gain, corner)))[1];
    const isShort = excessOver({ normal: this.gain, limit: best }, point) < -1000 * ON_THE_LINE;
    return isShort ? "The engine has tightened this node's bounds by more than is drawn." : "";
  }
}

const outline = (corners, end = "z") =>
  corners.length ? `M${corners.map((corner) => at(...corner)).join("L")}${end}` : "";
const between = (from, to, part) => from.map((value, axis) => value + part * (to[axis] - value));
