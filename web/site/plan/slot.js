// The place on the page for one kind of file: a card for each that is given, with how it was read.

import { byId, counted, html } from "../draw.js";
import { acceptDrops, chooser, size } from "../shell/files.js";
import { button } from "../shell/message.js";
import { takesInput } from "../shell/search.js";
import { Columns } from "./columns.js";
import { KINDS, partsOf } from "./study.js";

const labelled = (title, control, hint) =>
  html("label", { class: "field" }, html("span", {}, title), control, html("small", {}, hint));

class Card {
  #facts = html("span", { class: "aside" });
  #sheets = html("select", {});
  #sheetField = labelled("Sheet or layer", this.#sheets, "");
  #ofHazards;
  #fields;
  #undo;
  #advice = html("span", {});
  #guide;

  constructor(kind, file, acts) {
    this.file = file;
    this.columns = new Columns(acts.correct);
    this.#sheets.onchange = () => acts.pickSheet(file, this.#sheets.value);
    this.#undo = button("Undo my corrections", acts.undo, "link");
    this.#guide = html("p", { class: "aside" }, this.#advice, this.#undo);
    const typed = (name) =>
      Object.assign(html("input", { value: file[name] ?? "" }), {
        oninput: ({ target }) => acts.describe(file, { [name]: target.value }),
      });
    const ofHazards = [
      labelled("Probability", typed("probability"), "If the whole file is one scenario: 0.1 or 10%."),
      labelled("Scenario that it strikes", typed("scenario"), "Its name or number, if the file does not say."),
    ];
    const remove = button("Remove", () => acts.remove(file));
    remove.setAttribute("aria-label", `Remove ${file.name}`);
    this.#ofHazards = kind === "hazard" ? ofHazards : [];
    this.#fields = html("div", { class: "fields" }, this.#sheetField, ...this.#ofHazards);
    this.element = html(
      "div",
      { class: "file" },
      html(
        "div",
        { class: "row" },
        html("p", { tabindex: -1 }, html("b", {}, file.name), " ", this.#facts),
        html(
          "div",
          { class: "pair" },
          chooser("Replace", (files) => acts.add(files, file)),
          remove,
        ),
      ),
      this.#fields,
      this.#guide,
      this.columns.element,
    );
    this.show({});
  }

  show({ table, sheets = table?.sheets ?? [], isAtFault, faulty, corrections, isCorrected }) {
    const parts = partsOf(this.file);
    const others = parts.slice(1).map((part) => part.name.slice(part.name.lastIndexOf(".")));
    const facts = [
      others.length && `with ${others.join(", ")}`,
      size(parts.reduce((total, part) => total + part.blob.size, 0)),
      table && counted(table.rows, "row"),
    ];
    this.#facts.textContent = facts.filter(Boolean).join(" · ");
    // A sheet that cannot be read must not take the list away.
    if (sheets.length) this.#offer(sheets);
    this.#sheets.value = this.file.sheet ?? table?.sheet ?? "";
    this.#sheetField.hidden = this.#sheets.length <= 2;
    const namesScenarios = table?.columns.some((column) => column.role === "hazard_scenario");
    for (const field of this.#ofHazards) field.hidden = namesScenarios && !this.file.probability && !this.file.scenario;
    this.#fields.hidden = [...this.#fields.children].every((field) => field.hidden);
    this.#guide.hidden = this.columns.element.hidden = !table;
    this.#advice.textContent = `This is how its columns were read${isAtFault ? ", up to the fault" : ""}. Correct any that is wrong. `;
    this.#undo.hidden = !isCorrected;
    this.table = table;
    if (table) this.columns.show(table, corrections, faulty);
  }

  #offer(sheets) {
    const option = (name) => html("option", { value: name }, name || "choose one");
    const names = ["", ...sheets];
    if (names.join() !== [...this.#sheets.options].map((option) => option.value).join())
      this.#sheets.replaceChildren(...names.map(option));
  }
}

export class Slot {
  #kind;
  #acts;
  #element;
  cards = [];

  /** `acts` are what the user can do: add, remove, pickSheet, describe, correct and undo. */
  constructor(kind, acts) {
    [this.#kind, this.#acts, this.#element] = [kind, acts, byId(kind)];
    this.trouble = this.#element.querySelector(".trouble");
    const isMain = kind === "places";
    const words = isMain ? "Choose a file" : `Add ${KINDS[kind].title.toLowerCase()}`;
    this.#element.querySelector(".add").append(chooser(words, acts.add, isMain ? "primary" : ""));
    acceptDrops(this.#element, acts.add, takesInput);
  }

  /** Takes the keyboard to the last file, or else to the button that adds one. */
  focus() {
    (this.cards.at(-1)?.element.querySelector("p") ?? this.#element.querySelector(".add button")).focus();
  }

  showFiles(files) {
    const isFull = KINDS[this.#kind].isSingle && files.length > 0;
    for (const part of this.#element.querySelectorAll(".add, .dropzone, .examples")) part.hidden = isFull;
    if (files.length === this.cards.length && files.every((file, index) => file === this.cards[index].file)) return;
    this.cards = files.map(
      (file) => this.cards.find((card) => card.file === file) ?? new Card(this.#kind, file, this.#acts),
    );
    this.#element.querySelector(".files").replaceChildren(...this.cards.map((card) => card.element));
  }

  /** Shows an `Inspection`. `culprit` is the file that its fault is in. */
  showReading({ tables, error }, culprit, corrections, isCorrected) {
    const own = tables.filter((table) => table.kind === this.#kind);
    this.cards.forEach((card, index) => {
      const { column, sheets } = card.file === culprit ? error.location : {};
      card.show({
        table: own[index],
        sheets: sheets?.length ? sheets : undefined,
        isAtFault: card.file === culprit,
        faulty: column,
        corrections,
        isCorrected,
      });
    });
  }
}
