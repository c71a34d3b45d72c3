// One column: its question, its answers and its role and, folded away, the rest of its Setup row.

/** @import { Draft } from "../draft.js" */
/** @import { Answers } from "../types.js" */
import { button, make, refill } from "../dom.js";
import { Control, newId, showList } from "./fields.js";
import { picture } from "./picture.js";
import { ROLE, giveRole, setCells } from "./roles.js";

export class ColumnRow {
  tick = make("input", { type: "checkbox" });
  #question = make("p", { class: "question" });
  #found = make("p", { class: "hint", id: newId() });
  #chosen = make("p", { class: "hint chosen" });
  #picture = make("div", { class: "picture" });
  #details = make("div", { class: "fields", role: "group", hidden: true });
  /** @type {Control[]} */
  #controls = [];
  /** @type {string[]} */
  #cells = [];
  #list;
  #toggle;
  #draft;

  /**
   * @param {string} name
   * @param {Draft} draft
   */
  constructor(name, draft) {
    this.name = name;
    this.#draft = draft;
    const { column_fields, single_roles } = draft.work.inspection;
    const list = (this.#list = make("select", {
      title: column_fields[0].help,
      "data-place": this.#placeOf(column_fields[0].title),
      "aria-label": `Role of ${name}`,
      "aria-describedby": this.#found.id,
    }));
    const exclusive = single_roles.map(({ role }) => role);
    list.addEventListener("change", () => {
      const role = list.value;
      draft.change((form) => giveRole(form, [name], role, exclusive), { list });
    });
    this.tick.setAttribute("aria-label", `Select ${name}`);
    this.#details.setAttribute("aria-label", name);
    this.#toggle = button("Edit", () => this.#open(Boolean(this.#details.hidden)), {
      class: "link",
      "aria-label": `Edit ${name}`,
      "aria-expanded": "false",
    });
    this.element = make(
      "li",
      { class: "column" },
      make("label", {}, this.tick, make("span", { class: "name" }, name)),
      make("div", { class: "about" }, this.#question, this.#found, this.#chosen),
      ...[this.#picture, list, this.#toggle, this.#details],
    );
  }

  get words() {
    return [this.name, this.#question.textContent, this.#found.textContent].join("\n");
  }

  /**
   * @param {string[]} cells
   * @param {string} found
   * @param {Answers | undefined} answers
   */
  show(cells, found, answers) {
    const [roles, ...fields] = this.#draft.work.inspection.column_fields;
    this.#cells = cells;
    this.element.dataset.role = cells[ROLE];
    showList(this.#list, roles.choices, cells[ROLE]);
    this.#question.textContent = answers?.question ?? "";
    this.#found.textContent = found;
    refill(this.#picture, answers ?? null, () => (answers ? picture(answers) : []));
    const chosen = fields.flatMap((field, at) => {
      const value = cells[ROLE + 1 + at];
      const usual = !value || (field.control === "select" && value === field.choices[0]);
      return usual ? [] : [`${field.title}: ${value}`];
    });
    this.#chosen.textContent = chosen.join(" · ");
    this.#showFields();
  }

  edit() {
    this.#open(true);
    this.#toggle.focus();
  }

  /** @param {string[]} places */
  unfold(places) {
    const fields = this.#draft.work.inspection.column_fields.slice(1);
    if (fields.some(({ title }) => places.includes(this.#placeOf(title)))) this.#open(true);
  }

  /** @param {string} title */
  #placeOf(title) {
    return `${title} of '${this.name}'`;
  }

  /**
   * The fields are made on first use, as a survey may have hundreds of columns.
   * @param {boolean} open
   */
  #open(open) {
    if (!this.#controls.length) {
      this.#controls = this.#draft.work.inspection.column_fields.slice(1).map((field, at) => {
        const said = `${field.title} of ${this.name} was changed.`;
        return new Control(field, this.#placeOf(field.title), (value, list) =>
          this.#draft.change((form) => (setCells(form, [this.name], ROLE + 1 + at, value), said), {
            list,
          }),
        );
      });
      this.#details.append(...this.#controls.map((control) => control.element));
      this.#showFields();
    }
    this.#details.hidden = !open;
    this.#toggle.setAttribute("aria-expanded", String(open));
  }

  #showFields() {
    this.#controls.forEach((control, at) => control.show(this.#cells[ROLE + 1 + at]));
  }
}
