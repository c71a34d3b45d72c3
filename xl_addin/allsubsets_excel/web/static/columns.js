// The list of columns, each with its role and, folded away, the rest of its Setup row.

/** @import { Field } from "./types.js" */
import { announce, button, byId, counted, make } from "./dom.js";
import { labelled, newId, select } from "./fields.js";

export const [NAME, ROLE] = [0, 1];
const FEW_COLUMNS = 12; // More than this get a search box.

export class ColumnList {
  /** @type {ColumnRow[]} */
  rows = [];
  /** @type {string[]} */
  #heldByOne = [];
  #filter = byId("filter", HTMLInputElement);
  #onChange;

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.#onChange = onChange;
    this.#filter.addEventListener("input", () => this.#applyFilter());
    byId("use-all").addEventListener("click", () => this.#changeShown("ignored", "predictor"));
    byId("ignore-all").addEventListener("click", () => this.#changeShown("predictor", "ignored"));
  }

  /**
   * @param {string[][]} columns Changed in place as the user edits.
   * @param {Field[]} fields
   * @param {string[]} heldByOne The roles that only one column can hold.
   */
  show(columns, fields, heldByOne) {
    this.#heldByOne = heldByOne;
    this.rows = columns.map(
      (cells) =>
        new ColumnRow(cells, fields, (role) => this.giveRole(cells[NAME], role), this.#onChange),
    );
    byId("columns").replaceChildren(...this.rows.map((row) => row.element));
    byId("column-tools").hidden = columns.length <= FEW_COLUMNS;
    this.#filter.value = "";
    this.#applyFilter();
  }

  /** @param {Map<string, string>} found */
  describe(found) {
    for (const row of this.rows) row.found.textContent = found.get(row.name) ?? "";
  }

  /** @param {...string} roles */
  withRole(...roles) {
    return this.rows.filter((row) => roles.includes(row.role)).map((row) => row.name);
  }

  /**
   * A role that only one column can hold is taken from its holder. The old outcome then becomes
   * a predictor if the new one was, as it would have been had the new one been detected.
   * @param {string} name No column has the name "", which only clears the role.
   * @param {string} role
   */
  giveRole(name, role) {
    const row = this.rows.find((other) => other.name === name);
    const holder = this.rows.find((other) => other !== row && other.role === role);
    if (holder && this.#heldByOne.includes(role)) {
      holder.role = role === "outcome" && row?.role === "predictor" ? "predictor" : "ignored";
      announce(`${holder.name} now has the role ${holder.role}.`);
    }
    if (row) row.role = role;
    this.#onChange();
  }

  #applyFilter() {
    const wanted = this.#filter.value.trim().toLowerCase();
    for (const { element, name, found } of this.rows) {
      element.hidden = !`${name}\n${found.textContent}`.toLowerCase().includes(wanted);
    }
    const which = wanted ? `these ${this.rows.filter((row) => !row.element.hidden).length}` : "all";
    byId("use-all").textContent = `Use ${which}`;
    byId("ignore-all").textContent = `Ignore ${which}`;
  }

  /**
   * @param {string} from
   * @param {string} to
   */
  #changeShown(from, to) {
    const rows = this.rows.filter((row) => !row.element.hidden && (row.role || "ignored") === from);
    for (const row of rows) row.role = to;
    announce(`${counted(rows.length, "column")} changed from ${from} to ${to}.`);
    this.#onChange();
  }
}

class ColumnRow {
  found = make("p", { class: "hint" });
  #chosen = make("p", { class: "hint chosen" });
  #details = make("div", { class: "fields", role: "group", hidden: true });
  #cells;
  #fields;
  #list;
  #toggle;
  #onChange;

  /**
   * @param {string[]} cells
   * @param {Field[]} fields Of the cells after the name.
   * @param {(role: string) => void} onRole
   * @param {() => void} onChange
   */
  constructor(cells, [roleField, ...fields], onRole, onChange) {
    this.#cells = cells;
    this.#fields = fields;
    this.#onChange = onChange;
    this.name = cells[NAME];
    this.found.id = newId();
    this.#list = select(roleField.choices, this.role, roleField.blank);
    this.#list.title = roleField.help;
    this.#list.dataset.place = `Role of '${this.name}'`;
    this.#list.setAttribute("aria-label", `Role of ${this.name}`);
    this.#list.setAttribute("aria-describedby", this.found.id);
    this.#list.addEventListener("change", () => onRole(this.#list.value));
    this.#details.setAttribute("aria-label", this.name);
    this.#toggle = button("Edit", () => this.open(Boolean(this.#details.hidden)), {
      class: "link",
      "aria-label": `Edit ${this.name}`,
      "aria-expanded": "false",
    });
    this.element = make(
      "li",
      { class: "column", "data-role": this.role },
      make("span", { class: "name" }, this.name),
      ...[this.#list, this.#toggle, this.found, this.#chosen, this.#details],
    );
    this.#showChosen();
  }

  get role() {
    return this.#cells[ROLE];
  }

  set role(role) {
    this.#cells[ROLE] = this.#list.value = this.element.dataset.role = role;
  }

  /**
   * The fields are made on first use, as a survey may have hundreds of columns.
   * @param {boolean} open
   */
  open(open) {
    if (!this.#details.childElementCount) {
      const made = this.#fields.map((field, at) => {
        const place = `${field.title} of '${this.name}'`;
        return labelled(field, this.#cells[ROLE + 1 + at], place, (value) => {
          this.#cells[ROLE + 1 + at] = value;
          this.#showChosen();
          this.#onChange();
        });
      });
      this.#details.append(...made);
    }
    this.#details.hidden = !open;
    this.#toggle.setAttribute("aria-expanded", String(open));
  }

  #showChosen() {
    const chosen = this.#fields.flatMap((field, at) => {
      const value = this.#cells[ROLE + 1 + at];
      const usual = !value || (field.control === "select" && value === field.choices[0]);
      return usual ? [] : [`${field.title}: ${value}`];
    });
    this.#chosen.textContent = chosen.join(" · ");
  }
}
