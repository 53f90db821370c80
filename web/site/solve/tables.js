// An answer as tables, to search on the page and to save as CSV. A table has a `title`, `headers`, and `rows` of texts
// and numbers, of which the first cell is a name.

import { amount, html } from "../draw.js";
import { range, rounded } from "./numbers.js";

/** More rows than this would slow the page, and nobody reads them there. */
const MOST_ROWS = 200;

function variables({ values, sensitivity }) {
  const more = (name) => {
    const own = sensitivity?.variables[name];
    return own ? [own.reduced_cost, range(own.cost_range)] : [];
  };
  return {
    title: "Variables",
    headers: ["Variable", "Value", ...(sensitivity ? ["Reduced cost", "Range of its cost"] : [])],
    rows: Object.entries(values).map(([name, value]) => [name, value, ...more(name)]),
    hidesZeros: !sensitivity,
  };
}

const constraints = ({ sensitivity }) => ({
  title: "Rows",
  headers: ["Row", "Activity", "Dual", "Range of its side"],
  rows: Object.entries(sensitivity?.rows ?? {}).map(([name, own]) => [
    name,
    own.activity,
    own.dual,
    range(own.side_range),
  ]),
});

const conflict = ({ iis }) => ({
  title: "These cannot hold together",
  headers: ["Name", "Kind"],
  rows: (iis?.members ?? []).map(({ name, kind }) => [name, kind.replaceAll("_", " ")]),
});

function frontier({ points }) {
  const notZero = (values) => Object.entries(values).filter(([, value]) => value !== 0);
  const listed = (values) => notZero(values).map(([name, value]) => `${name} = ${rounded(value)}`);
  return {
    title: "Points",
    headers: ["Variables that are not zero", "First objective", "Second objective"],
    rows: points.map(({ values, objectives }) => [listed(values).join(", "), ...objectives]),
  };
}

/** The tables of the JSON of `milp` that have any rows. */
export const tablesOf = (json) =>
  (json.points ? [frontier] : [variables, constraints, conflict])
    .map((make) => make(json))
    .filter((it) => it.rows.length);

/** As in the command's files, text that a spreadsheet would run gets an apostrophe, and accents a byte-order mark. */
export function csv({ headers, rows }) {
  const quoted = (text) => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const cell = (value) => (typeof value === "string" ? quoted(value.replace(/^(?=\s*[=+\-@])/, "'")) : (value ?? ""));
  const text = [headers, ...rows].map((row) => `${row.map(cell).join(",")}\r\n`).join("");
  return /[^ -~\s]/.test(text) ? `\ufeff${text}` : text;
}

export function listing({ title, headers, rows, hidesZeros }) {
  const finder = html("input", { type: "search", placeholder: "Find a name", "aria-label": `Find among: ${title}` });
  const zeros = html("input", { type: "checkbox" });
  const [body, count] = [html("tbody", {}), html("p", { class: "aside", role: "status" })];
  const line = (tag, cells) =>
    html(
      "tr",
      {},
      ...cells.map((cell, index) =>
        html(tag, index ? {} : { class: "text" }, typeof cell === "string" ? cell : rounded(cell)),
      ),
    );
  const fill = () => {
    const sought = finder.value.trim().toLowerCase();
    const isWanted = ([name, value]) =>
      sought ? name.toLowerCase().includes(sought) : !hidesZeros || zeros.checked || value !== 0;
    const wanted = rows.filter(isWanted);
    body.replaceChildren(...wanted.slice(0, MOST_ROWS).map((row) => line("td", row)));
    const rest = wanted.length > MOST_ROWS ? " Search for others, or save them all." : "";
    count.textContent = `${amount(body.children.length)} of ${amount(rows.length)} shown.${rest}`;
  };
  finder.oninput = zeros.onchange = fill;
  fill();
  const table = html("table", {}, html("thead", {}, line("th", headers)), body);
  const switches = hidesZeros ? [html("label", { class: "choice" }, zeros, html("span", {}, "Show zeros"))] : [];
  return html(
    "section",
    { class: "panel listing" },
    html("div", { class: "row" }, html("h2", {}, title), ...switches, finder),
    html("div", { class: "scroll", tabindex: 0, role: "region", "aria-label": title }, table),
    count,
  );
}
