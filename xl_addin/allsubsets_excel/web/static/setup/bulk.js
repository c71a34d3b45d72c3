// Giving all the selected columns a role, a group, a score, codes or a rule at once.

/** @import { Draft } from "../draft.js" */
/** @import { Form } from "../types.js" */
import { byId, counted, listed } from "../dom.js";
import { showList } from "./fields.js";
import { makeScore } from "./made.js";
import { CODES, GROUP, NAME, RECODING, ROLE, giveRole, setCells } from "./roles.js";

/** @type {Record<string, { at?: number, hint?: string }>} */
const SETTINGS = {
  role: { at: ROLE },
  group: { at: GROUP, hint: "Its name" },
  score: { hint: "Its name" },
  codes: { at: CODES, hint: "Such as 0, 6" },
  recoding: { at: RECODING },
};

export class BulkEditor {
  /** @type {string[]} */
  #names = [];
  #setting = byId("bulk-setting", HTMLSelectElement);
  #list = byId("bulk-list", HTMLSelectElement);
  #text = byId("bulk-text", HTMLInputElement);
  #draft;

  /**
   * @param {Draft} draft
   * @param {() => void} deselect
   */
  constructor(draft, deselect) {
    this.#draft = draft;
    this.#setting.addEventListener("change", () => {
      this.#text.value = "";
      this.show(this.#names);
    });
    this.#text.addEventListener("input", () => this.#text.setCustomValidity(""));
    const finish = () => {
      deselect();
      byId("select-shown").focus({ preventScroll: true });
    };
    byId("deselect").addEventListener("click", finish);
    byId("bulk").addEventListener("submit", (event) => {
      event.preventDefault();
      const value = this.#list.hidden ? this.#text.value.trim() : this.#list.value;
      this.#text.setCustomValidity(this.#objection(value));
      if (!this.#text.reportValidity()) return;
      draft.change((form) => this.#apply(form, value));
      if (this.#setting.value !== "score") return;
      // Left ticked, these items would join the next score unseen.
      this.#text.value = "";
      finish();
    });
  }

  /** @param {string[]} names */
  show(names) {
    this.#names = names;
    byId("bulk").hidden = !names.length;
    byId("selected").textContent = `${counted(names.length, "column")} selected`;
    const { at, hint } = SETTINGS[this.#setting.value];
    this.#text.setCustomValidity("");
    this.#text.hidden = !hint;
    this.#text.placeholder = hint ?? "";
    this.#list.hidden = Boolean(hint);
    if (hint || !at) return;
    const { column_fields, single_roles } = this.#draft.work.inspection;
    const forOne = single_roles.map(({ role }) => role).filter((role) => role !== "outcome");
    const offered = column_fields[at - ROLE].choices.filter((it) => !forOne.includes(it));
    const choices = at === ROLE ? offered : ["", ...offered];
    const usual = at === ROLE ? "predictor" : "";
    const value = choices.includes(this.#list.value) ? this.#list.value : usual;
    showList(this.#list, choices, value, { "": "(none)" });
  }

  /** @param {string} name */
  #objection(name) {
    if (this.#setting.value !== "score") return "";
    const { columns, lists } = this.#draft.form;
    const has = (/** @type {string[][]} */ rows) => rows.some((cells) => cells[NAME] === name);
    if (!name) return "Give the score a name.";
    return has(columns) && !has(lists.scores) ? "A column has this name. Choose another." : "";
  }

  /**
   * @param {Form} form
   * @param {string} value
   */
  #apply(form, value) {
    const { at } = SETTINGS[this.#setting.value];
    if (!at) return makeScore(form, value, this.#names);
    if (at === ROLE) return giveRole(form, this.#names, value, ["outcome"]);
    setCells(form, this.#names, at, value);
    const { title } = this.#draft.work.inspection.column_fields[at - ROLE];
    return `${title} of ${listed(this.#names)}: ${value || "none"}.`;
  }
}
