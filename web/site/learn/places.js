// The lesson's table as a grid of fields. A cell's control is named for its row and column, as in `Acacia.2`.

import { byId, html } from "../draw.js";
import { number } from "../shell/fields.js";
import { Fault } from "../shell/message.js";

export class Places {
  #header;
  /** The cells of each row: text, or the field that has taken its place. */
  #rows;

  /** The table is the project's own, with no quotes and no commas in its cells. */
  constructor(csv) {
    const [header, ...rows] = csv
      .trim()
      .split(/\r?\n/)
      .map((line) => line.split(","));
    const scenarios = [...header.keys()].filter((column) => header[column].startsWith("scenario_"));
    const [name, capacity] = ["name", "capacity"].map((title) => header.indexOf(title));
    const field = (row, column, key, what) => {
      const looks = { inputmode: "decimal", "aria-label": `${row[name]}'s ${what}` };
      row[column] = html("input", { ...looks, name: `${row[name]}.${key}`, value: row[column] });
      return html("td", {}, row[column]);
    };
    const line = (row) =>
      html(
        "tr",
        {},
        html("th", { scope: "row" }, row[name]),
        ...scenarios.map((column, index) => field(row, column, index + 1, `demand in scenario ${index + 1}`)),
        field(row, capacity, "capacity", "capacity"),
      );
    const titles = ["Scenario", ...scenarios.map((_, index) => index + 1), "Capacity"];
    byId("places").append(
      html("colgroup", {}, ...titles.map(() => html("col", {}))),
      html("thead", {}, html("tr", {}, ...titles.map((title) => html("th", { scope: "col" }, title)))),
      html("tbody", {}, ...rows.map(line)),
    );
    [this.#header, this.#rows] = [header, rows];
  }

  /** The table as the solver takes it. Marks the cells that were changed, and throws a `Fault` for one that is no number. */
  file() {
    const fields = this.#rows.flat().filter((cell) => typeof cell !== "string");
    const isValid = (field) => /^(\d+\.?\d*|\.\d+)$/.test(number(field.value));
    for (const field of fields) {
      field.classList.toggle("changed", field.value !== field.defaultValue);
      field.ariaInvalid = isValid(field) ? null : "true";
    }
    const faulty = fields.find((field) => !isValid(field));
    if (faulty) throw new Fault(`${faulty.getAttribute("aria-label")} must be a number, 0 or more`);
    const cells = (row) => row.map((cell) => (typeof cell === "string" ? cell : number(cell.value)));
    return { name: "lesson.csv", bytes: [this.#header, ...this.#rows.map(cells)].join("\n") };
  }
}
