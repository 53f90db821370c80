// What both pages draw with: elements, numbers, axes and the chart of losses.
// Users' text goes into the page as text nodes only, never as markup.

const byId = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}
const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const path = (kind, parts) => svg("path", { class: kind, d: parts.join("") });
const text = (x, y, words, anchor = "start", kind = "") =>
  svg("text", { x, y, "text-anchor": anchor, class: kind }, words);

const precise = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });
const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const unrounded = new Intl.NumberFormat("en", { maximumFractionDigits: 9 });
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });
const amount = (value) => (Math.abs(value) >= 1000 ? whole : precise).format(value + 0);
const counted = (count, noun) => `${whole.format(count)} ${noun}${count === 1 ? "" : "s"}`;
const sum = (values) => values.reduce((total, value) => total + value, 0);
const extent = (values) =>
  values.reduce(([low, high], v) => [Math.min(low, v), Math.max(high, v)], [Infinity, -Infinity]);

/** The index at which a function is least. */
function least(values, measure) {
  let [best, bestValue] = [-1, Infinity];
  values.forEach((value, index) => {
    const measured = measure(value, index);
    if (measured < bestValue) [best, bestValue] = [index, measured];
  });
  return best;
}

const at = (x, y) => `${x.toFixed(1)} ${y.toFixed(1)}`;
const shapes = {
  ellipse(x, y, wide, high) {
    // Half an arc bulges unless its chord is exactly twice its radius, so the radius is rounded first.
    const [a, b] = [wide, high].map((radius) => Math.round(10 * radius) / 10);
    return `M${at(x - a, y)}a${at(a, b)} 0 1 0 ${at(2 * a, 0)}a${at(a, b)} 0 1 0 ${at(-2 * a, 0)}`;
  },
  circle: (x, y, r) => shapes.ellipse(x, y, r, r),
  box: (x, y, right, bottom) => `M${at(x, y)}L${at(right, y)}L${at(right, bottom)}L${at(x, bottom)}z`,
  square: (x, y, r) => shapes.box(x - r, y - r, x + r, y + r),
  diamond: (x, y, r) => `M${at(x, y - 1.4 * r)}L${at(x + 1.4 * r, y)}L${at(x, y + 1.4 * r)}L${at(x - 1.4 * r, y)}z`,
  triangle: (x, y, r) => `M${at(x, y - 1.3 * r)}L${at(x + 1.2 * r, y + 0.9 * r)}L${at(x - 1.2 * r, y + 0.9 * r)}z`,
  cross: (x, y, r) => `M${at(x - r, y - r)}L${at(x + r, y + r)}M${at(x - r, y + r)}L${at(x + r, y - r)}`,
  line: (x, y, r) => `M${at(x - 2 * r, y)}L${at(x + 2 * r, y)}`,
};
const segment = (x, y, toX, toY) => `M${at(x, y)}L${at(toX, toY)}`;

/** Fills a legend from entries of [class, shape, words]; false ones are left out. */
function legend(id, entries) {
  const item = ([kind, shape, words]) =>
    html(
      "span",
      {},
      svg("svg", { viewBox: "0 0 22 14", "aria-hidden": true }, path(kind, [shapes[shape](11, 7, 4.5)])),
      words,
    );
  byId(id).replaceChildren(...entries.filter(Boolean).map(item));
}

/** The pixels across a sheet of A4 or Letter within its margins, and across one of its two columns. */
const [SHEET, COLUMN] = [680, 330];

const isOnPaper = () => document.documentElement.classList.contains("printing");

/** Paper has its own width, which cannot be measured before the printing begins. */
function roomFor(chart) {
  if (!isOnPaper()) return Math.max(240, chart.parentElement.clientWidth);
  return chart.closest(".wide, .wide-on-paper") ? SHEET : COLUMN;
}

/** Empties a chart, closes the tooltip, and makes the units the pixels of the screen. Returns the width. */
function clear(chart, height, width = roomFor(chart)) {
  chart.setAttribute("viewBox", `0 0 ${width} ${height}`);
  chart.replaceChildren();
  byId("tip")?.toggleAttribute("hidden", true);
  return width;
}

function pointer(chart, event) {
  const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(chart.getScreenCTM().inverse());
  return [point.x, point.y];
}

/** Shows beside the pointer what a function says of its position in a chart. */
function explainOnHover(chart, describe) {
  const tip = byId("tip");
  const show = (event) => {
    tip.textContent = describe(...pointer(chart, event)) ?? "";
    tip.hidden = !tip.textContent;
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 4))}px`;
    tip.style.top = `${Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4)}px`;
  };
  chart.onpointermove = chart.onpointerup = show;
  chart.onpointerleave = (event) => (tip.hidden ||= event.pointerType === "mouse");
  onscroll = () => (tip.hidden = true);
}

/** The greatest of 1, 2 and 5 times a power of ten that is at most a value. */
function roundDown(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([5, 2].find((step) => step * power <= value) ?? 1);
}

function scale([low, high], from, to) {
  if (!(high > low)) high = low + (Math.abs(low) || 1);
  const map = (value) => from + ((value - low) / (high - low)) * (to - from);
  map.ticks = (room, smallest = 0) => {
    const step = Math.max(smallest, roundDown((2.5 * room * (high - low)) / Math.abs(to - from)));
    const first = Math.ceil(low / step);
    return Array.from(
      { length: Math.min(50, Math.floor(high / step + 1e-9) - first + 1) },
      (_, i) => (first + i) * step + 0,
    );
  };
  return map;
}

/** Clears a chart, draws its axes, and returns its scales and edges. */
function axes(chart, height, { across, up, xTitle, yTitle, xStep = 0, yStep = 0, xTicks = true }) {
  const width = clear(chart, height);
  const [right, top, bottom] = [width - 18, 26, height - 38];
  const format = ([low, high]) => (high - low >= 1e4 && high - low > Math.abs(high) / 50 ? compact : unrounded).format;
  const y = scale(up, bottom, top);
  const left = 14 + 7 * Math.max(3, ...y.ticks(36, yStep).map((value) => format(up)(value).length));
  const x = scale(across, left, right);
  for (const value of y.ticks(36, yStep)) {
    chart.append(
      path("grid", [segment(left, y(value), right, y(value))]),
      text(left - 6, y(value) + 4, format(up)(value), "end"),
    );
  }
  if (xTicks)
    chart.append(...x.ticks(56, xStep).map((value) => text(x(value), bottom + 16, format(across)(value), "middle")));
  chart.append(text(0, 12, yTitle), text((left + right) / 2, height - 3, xTitle, "middle"));
  return { x, y, left, right, top, bottom };
}

const numberAndName = (scenario, names) => `${scenario + 1}${names[scenario] ? ` (${names[scenario]})` : ""}`;

/**
 * Losses from the worst to the best, each as wide as its probability, with the worst `share` marked.
 * `levels` are one or two lines across it, as [words, value] and perhaps the value's text. The bar of the scenario
 * `shown` gets an outline. An `order` settles ties, and `names` are those of the scenarios, if they have any.
 * It returns a function that gives the scenario at a position.
 */
function drawLosses(chart, height, { losses, probabilities, share, levels, shown, order, names = [] }) {
  order ??= losses.map((_, scenario) => scenario).sort((a, b) => losses[b] - losses[a] || a - b);
  const highest = extent([0, ...levels.map((level) => level[1]), ...losses])[1];
  const { x, y, left, right, bottom } = axes(chart, height, {
    across: [0, 1],
    up: [0, highest * 1.08],
    xTitle: "scenarios, from the worst to the best",
    yTitle: "demand left uncovered",
    xTicks: false,
  });
  const [bars, tail, outline, spans] = [[], [], [], []];
  let filled = 0;
  for (const scenario of order) {
    const [from, to, top] = [x(filled), x(filled + probabilities[scenario]), y(losses[scenario])];
    const gap = to - from > 5 ? 1 : 0;
    bars.push(shapes.box(from + gap, top, to - gap, bottom));
    if (scenario === shown) outline.push(bars.at(-1));
    if (filled < share - 1e-12) tail.push(shapes.box(from + gap, top, Math.min(to - gap, x(share)), bottom));
    const name = 7 * names[scenario]?.length < to - from ? names[scenario] : scenario + 1;
    if (to - from > 20) chart.append(text((from + to) / 2, bottom + 16, name, "middle"));
    spans.push([to, scenario]);
    filled += probabilities[scenario];
  }
  chart.append(path("bar", bars), path("tail", tail), path("bar shown", outline));
  levels.forEach(([words, value, written = amount(value)], index) => {
    const below = levels.some(
      (other, rank) =>
        rank !== index && (other[1] > value || (other[1] === value && rank < index)) && y(value) - y(other[1]) < 18,
    );
    chart.append(path(index ? "level second" : "level", [segment(left, y(value), right, y(value))]));
    chart.append(text(right - 4, y(value) + (below ? 14 : -5), `${words} ${written}`, "end", "label strong"));
  });
  const scenarioAt = (position) => (position >= left ? spans.find(([end]) => position <= end)?.[1] : undefined);
  explainOnHover(chart, (position) => {
    const scenario = scenarioAt(position);
    if (scenario === undefined) return null;
    return `Scenario ${numberAndName(scenario, names)}: ${amount(losses[scenario])} uncovered`;
  });
  return scenarioAt;
}

// The site draws with these too.
export { byId, html, svg, path, text, axes, legend, shapes, at, segment, extent, amount, counted };
