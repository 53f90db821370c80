// What becomes of an option that a message names: a button that does what the message proposes, or leads to where
// it can be done.

import { html } from "../draw.js";
import { button } from "../shell/message.js";
import { TITLES, corrected, rolesOf } from "./roles.js";
import { KINDS } from "./study.js";

const MEANINGS = { candidate: "may be opened", existing: "exists already", excluded: "is ruled out" };

/** The function that gives the node for a `Mention`. `study` is a function that gives the study. */
export function mentions({ study, slots, fields, changed }) {
  const cards = () => Object.values(slots).flatMap((slot) => slot.cards);

  function column({ key: role, value, placeholder }) {
    const title = TITLES[role] ?? "Column";
    const own = cards().filter((card) => card.table?.roles.includes(role));
    const change = (words, corrections) =>
      button(words, () => changed(() => (study().column = corrections())), "remedy");
    if (!placeholder && (value ?? "none") === "none")
      return change(`${title}: no column`, () => ({ ...study().column, [role]: null }));
    // A message quotes a header, and cuts a long one short.
    const typed = value?.replace(/^"(.*)"$/, "$1");
    const fits = ({ header }) => header === typed || (typed?.endsWith("...") && header.startsWith(typed.slice(0, -3)));
    const table = own.find((card) => card.table.columns.some(fits))?.table;
    const header = table?.columns.find(fits).header;
    if (table) return change(`${title}: “${header}”`, () => corrected(study().column, table, [header], role));
    // The corner of a matrix, or a column of a table that has not been reached.
    if (typed) return change(`${title}: “${typed}”`, () => ({ ...study().column, [role]: [typed] }));
    const kind = Object.keys(KINDS).find((kind) => rolesOf(kind, slots.sites.cards.length > 0).includes(role));
    const lead = () => (own.length ? own[0].columns.reveal(role) : slots[kind ?? "sites"].focus());
    return button(`“${title}” under its header`, lead, "link");
  }

  function status({ key }) {
    if (!key) return "the statuses";
    const word = key.replace(/^"(.*)"$/, "$1");
    const give = (meaning) => () => changed(() => (study().status = { ...study().status, [word]: meaning }));
    const choices = Object.entries(MEANINGS).map(([meaning, words]) =>
      button(`“${word}” ${words}`, give(meaning), "remedy"),
    );
    return html("span", {}, choices[0], ", ", choices[1], " or ", choices[2]);
  }

  function sheet({ key, value }) {
    const card = cards().find((card) => card.file.name === key && !card.table);
    if (!card || !value) return value ?? "its sheet";
    return button(`Read “${value}”`, () => changed(() => (card.file.sheet = value)), "remedy");
  }

  function file({ option, value, placeholder }) {
    const lead = (words) => button(words, () => slots[option].focus(), "link");
    const [before, after] = (placeholder ?? value ?? "").split("FILE");
    if (option === "hazard" && after) return lead("the hazard’s “Probability”");
    if (option === "hazard" && before.endsWith("=")) return lead("the hazard’s “Scenario that it strikes”");
    return lead(`“${KINDS[option].title}” in step ${option === "places" ? 1 : 2}`);
  }

  return (mention) => {
    if (mention.option in KINDS) return file(mention);
    return { column, status, sheet }[mention.option]?.(mention) ?? fields.mention(mention);
  };
}
