// A table's columns as cards: the header, what it is read as, and its first cells.

import { counted, html } from "../draw.js";
import { button } from "../shell/message.js";
import { TITLES, columnsOf, corrected, isSeries } from "./roles.js";

/** A matrix of distances has thousands of columns, so cards come a screenful at a time. */
const FIRST_CARDS = 20;
const MORE_CARDS = 100;
/** More neighbours than this that are all scenarios make one card. */
const LONGEST_RUN = 3;
const SAMPLES = 3;
/** Marks the choice of a role for a column and all that follow it. */
const ONWARDS = "+";

export class Columns {
  element = html("div", {});
  #correct;
  #table;
  #corrections;
  #faulty;
  #cards = [];
  #limit = FIRST_CARDS;
  #isFolded = true;
  /** What held before the list that is being changed was touched. */
  #before = null;

  /** `correct` gets the new corrections. */
  constructor(correct) {
    this.#correct = correct;
  }

  /** `faulty` is the header of a column that a message is about. */
  show(table, corrections, faulty) {
    const headers = (table) => JSON.stringify(table?.columns.map((column) => column.header));
    const isInUse = this.element.contains(document.activeElement) && headers(table) === headers(this.#table);
    [this.#table, this.#corrections, this.#faulty] = [table, corrections, faulty];
    if (isInUse) this.#mark();
    else this.#build();
  }

  /** Takes the keyboard to the column that has a role, or else to the first that has none. */
  reveal(role) {
    const lists = this.#cards.map((card) => card.list).filter(Boolean);
    (lists.find((list) => list.value === role) ?? lists.find((list) => !list.value) ?? lists[0])?.focus();
  }

  #runs(columns) {
    const runs = [];
    for (const [index, { role }] of columns.entries()) {
      if (this.#isFolded && isSeries(role) && columns[index - 1]?.role === role) runs.at(-1).push(index);
      else runs.push([index]);
    }
    return runs.flatMap((run) => (run.length > LONGEST_RUN ? [run] : run.map((index) => [index])));
  }

  #build(focused) {
    const columns = columnsOf(this.#table, this.#corrections);
    const isWanted = ([index], rank) =>
      rank < this.#limit || columns[index].header === this.#faulty || (this.#isFolded && columns[index].role);
    const runs = this.#runs(columns);
    const shown = runs.filter(isWanted).slice(0, this.#limit + FIRST_CARDS);
    this.#cards = shown.map((run) => (run.length > 1 ? this.#series(run, columns) : this.#card(run[0])));
    this.element.replaceChildren(html("ul", { class: "columns" }, ...this.#cards.map((card) => card.element)));
    if (shown.length < runs.length) {
      const more = () => {
        const next = runs[this.#limit][0];
        this.#limit += MORE_CARDS;
        this.#build(next);
      };
      this.element.append(button(`Show more columns (${runs.length - shown.length} left)`, more, "link"));
    }
    this.#mark();
    const card = this.#cards.find((card) => card.index === focused);
    card?.element.querySelector("select, button").focus();
  }

  #mark() {
    const columns = columnsOf(this.#table, this.#corrections);
    for (const { element, index, list } of this.#cards) {
      element.classList.toggle("used", Boolean(columns[index].role));
      element.classList.toggle("faulty", columns[index].header === this.#faulty);
      if (list && !(list === this.#before?.list && list.value.endsWith(ONWARDS)))
        list.value = columns[index].role ?? "";
    }
  }

  #series(run, columns) {
    const [first, last] = [columns[run[0]], columns[run.at(-1)]];
    const unfold = () => {
      this.#isFolded = false;
      this.#limit = Math.max(this.#limit, run[0]) + FIRST_CARDS;
      this.#build(run[0]);
    };
    const title = `${first.header} … ${last.header}`;
    const element = html(
      "li",
      {},
      html("b", { title }, title),
      html("span", { class: "series" }, TITLES[first.role]),
      button(`Show these ${counted(run.length, "column")}`, unfold, "link"),
    );
    return { element, index: run[0] };
  }

  #card(index) {
    const { header, role } = this.#table.columns[index];
    const roles = Object.keys(TITLES).filter((own) => own === role || this.#table.roles.includes(own));
    const option = (value, words) => html("option", { value }, words);
    const list = html(
      "select",
      { "aria-label": `Read ${header} as` },
      option("", "not used"),
      ...roles.map((role) => option(role, TITLES[role])),
      ...roles.filter(isSeries).map((role) => option(role + ONWARDS, `${TITLES[role]}, and all columns after`)),
    );
    list.onchange = () => this.#choose(list, index);
    list.onblur = () => (this.#before = null);
    const cells = this.#table.preview.slice(0, SAMPLES).map((row) => row.cells[index] || "–");
    const element = html("li", {}, html("b", { title: header }, header), list, html("small", {}, cells.join("\n")));
    return { element, index, list };
  }

  #choose(list, index) {
    // The arrow keys choose each role that they pass. Starting from the same state undoes what that took from others.
    if (this.#before?.list !== list) this.#before = { list, table: this.#table, corrections: this.#corrections };
    const { table, corrections } = this.#before;
    const columns = table.columns.slice(index, list.value.endsWith(ONWARDS) ? undefined : index + 1);
    const headers = columns.map((column) => column.header);
    this.#correct(corrected(corrections, table, headers, list.value.replace(ONWARDS, "") || null));
  }
}
