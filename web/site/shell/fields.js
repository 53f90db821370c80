// A form whose controls are named as the solver's options. A control's `data-kind` says how its text is read, and
// the `span` of its label, or the legend of its group, is what messages call it. With `data-own`, only the user can
// know its value, and one in a message is a mere example.

import { Fault, button } from "./message.js";

/** Takes "2,5" and "10 000" as they are meant. "1,500" has two readings, and is left for the solver to refuse. */
export const number = (text) =>
  text
    .trim()
    .replace(/(\d)\s(?=\d{3}\b)/g, "$1")
    .replace(/^(\d*),(\d{1,2}|\d{4,})(\s*%)?$/, "$1.$2$3")
    .replace(/^0,/, "0.");

/** A percentage as a fraction, with no round-off in its digits. */
export function fraction(text, option) {
  const percent = Number(number(text).replace(/\s*%$/, "") || NaN);
  if (!(percent >= 0 && percent <= 100)) throw new Fault({ option }, " must be a number from 0 to 100");
  return Number((percent / 100).toPrecision(12));
}

const list = (text) =>
  text
    .split(/[,;]/)
    .map((item) => item.trim())
    .filter(Boolean);

const READERS = { number, fraction, list, text: (text) => text.trim(), flag: () => true };

const isBox = (control) => ["checkbox", "radio"].includes(control.type);

/** The value that a control has in the page's source, or for a box whether it is ticked there. */
function usual(control) {
  if (isBox(control)) return control.defaultChecked;
  return control.options ? (control.querySelector("[selected]") ?? control.options[0]).value : control.defaultValue;
}

export class Fields {
  #form;
  #onChange;

  constructor(form, onChange) {
    [this.#form, this.#onChange] = [form, onChange];
    form.addEventListener("input", ({ target }) => target.name && this.#changed());
  }

  #controls(within = this.#form) {
    return [...within.querySelectorAll("[name]")];
  }

  #control(option) {
    return this.#controls().find((control) => control.name === option || control.dataset.option === option);
  }

  #changed() {
    this.#count();
    this.#onChange();
  }

  /** A fold says how many of its settings are not the usual ones, so that none acts unseen. */
  #count() {
    const isSet = (control) => (isBox(control) ? control.checked : control.value.trim()) !== usual(control);
    for (const badge of this.#form.querySelectorAll("summary .badge")) {
      const count = this.#controls(badge.closest("details")).filter(isSet).length;
      badge.textContent = count ? `${count} set` : "";
    }
  }

  /** What the user has typed and chosen, by name. */
  values() {
    const given = this.#controls().filter((control) => (isBox(control) ? control.checked : control.value.trim()));
    return Object.fromEntries(given.map((control) => [control.name, control.value]));
  }

  /** Shows these values, and the usual ones elsewhere. */
  show(values) {
    for (const control of this.#controls()) {
      const value = values[control.name];
      if (isBox(control)) control.checked = value === undefined ? usual(control) : value === control.value;
      else control.value = value ?? usual(control);
    }
    this.#count();
  }

  /** Gives the controls inside an element their usual values. */
  reset(within) {
    const names = this.#controls(within).map((control) => control.name);
    this.show(Object.fromEntries(Object.entries(this.values()).filter(([name]) => !names.includes(name))));
  }

  set(option, value) {
    this.show({ ...this.values(), [option]: value });
    this.#onChange();
  }

  /** The values as the solver takes them. Throws a `Fault`. */
  options() {
    const read = ([name, text]) => [name, READERS[this.#control(name).dataset.kind ?? "number"](text, name)];
    return Object.fromEntries(Object.entries(this.values()).map(read));
  }

  reveal(option) {
    const control = this.#control(option);
    control.closest("details")?.setAttribute("open", "");
    control.focus();
  }

  /** A button that gives an option the value which a message proposes, or else leads to its control. */
  mention({ option, value }) {
    const control = this.#control(option);
    if (!control) return [option.replace(/[A-Z]/g, " $&").toLowerCase(), value].filter(Boolean).join(" ");
    const title = control.closest(control.type === "radio" ? "fieldset" : "label").querySelector("legend, span");
    const lead = (words) => button(words, () => this.reveal(option), "link");
    const remedy = (words, typed) => button(words, () => this.set(control.name, typed), "remedy");
    const titled = (words) => `${title.textContent}: ${words}`;
    // A message may also quote the value that is at fault, which there is no use in setting again.
    const current = this.values()[control.name] ?? "";
    if (control.type === "checkbox")
      return current ? lead(title.textContent) : remedy(title.textContent, control.value);
    if (control.options || control.type === "radio") {
      const choices = control.options ?? this.#controls().filter((other) => other.name === control.name);
      const choice = [...choices].find((choice) => choice.value === value);
      const words = choice && (choice.nextElementSibling?.closest("span") ?? choice).textContent;
      if (!choice) return lead(title.textContent);
      return value === current ? lead(titled(words)) : remedy(titled(words), value);
    }
    if (!value || control.dataset.kind === "list") return lead(value ? titled(value) : title.textContent);
    const typed = control.dataset.kind === "fraction" && Number(value) ? String(100 * value) : value;
    const isProposed = typed !== number(current) && !("own" in control.dataset);
    return isProposed ? remedy(titled(typed), typed) : lead(titled(typed));
  }
}
