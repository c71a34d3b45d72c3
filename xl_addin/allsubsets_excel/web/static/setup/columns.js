// The list of columns, with finding and selecting.

/** @import { Draft } from "../draft.js" */
import { byId, refill } from "../dom.js";
import { BulkEditor } from "./bulk.js";
import { ColumnRow } from "./column.js";
import { NAME } from "./roles.js";

export class ColumnList {
  /** @type {Map<string, ColumnRow>} */
  #rows = new Map();
  /**
   * The row that was ticked last, from which Shift selects a run.
   * @type {ColumnRow | undefined}
   */
  #anchor;
  /** @type {unknown} */
  #source;
  #search = byId("filter", HTMLInputElement);
  #bulk;
  #draft;

  /** @param {Draft} draft */
  constructor(draft) {
    this.#draft = draft;
    this.#bulk = new BulkEditor(draft, () => this.#select([]));
    this.#search.addEventListener("input", () => this.#showFound());
    byId("select-shown").addEventListener("click", () => this.#select(this.#visible()));
  }

  show() {
    const { form, inspection, source } = this.#draft.work;
    const names = form.columns.map((cells) => cells[NAME]);
    if (source !== this.#source) this.#search.value = "";
    this.#source = source;
    refill(byId("columns"), [...names].sort(), () => {
      this.#rows = new Map(names.map((name) => [name, this.#rows.get(name) ?? this.#row(name)]));
      return [...this.#rows.values()].map((row) => row.element);
    });
    const found = new Map(inspection.found);
    const answers = new Map(inspection.answers.map((it) => [it.name, it]));
    for (const cells of form.columns) {
      const name = cells[NAME];
      this.#rows.get(name)?.show(cells, found.get(name) ?? "", answers.get(name));
    }
    this.#showFound();
    this.#showSelected();
  }

  /**
   * Bring columns into view: one with its fields open, or several selected.
   * @param {string[]} names
   */
  pickOut(names) {
    this.#search.value = "";
    this.#showFound();
    const rows = names.flatMap((name) => this.#rows.get(name) ?? []);
    this.#select(rows.length > 1 ? rows : []);
    if (rows.length > 1) rows[0].tick.focus();
    else rows[0]?.edit();
    rows[0]?.element.scrollIntoView({ block: "center" });
  }

  /** @param {string[]} places */
  unfold(places) {
    for (const row of this.#rows.values()) row.unfold(places);
  }

  /** @param {string} name */
  #row(name) {
    const row = new ColumnRow(name, this.#draft);
    row.tick.addEventListener("click", ({ shiftKey }) => {
      const rows = this.#visible();
      const ends = [rows.indexOf(row), rows.indexOf(this.#anchor ?? row)];
      const run = shiftKey ? rows.slice(Math.min(...ends), Math.max(...ends) + 1) : [];
      for (const other of run) other.tick.checked = row.tick.checked;
      this.#anchor = row;
      this.#showSelected();
    });
    return row;
  }

  #visible() {
    return [...this.#rows.values()].filter((row) => !row.element.hidden);
  }

  /** @param {ColumnRow[]} chosen */
  #select(chosen) {
    for (const row of this.#rows.values()) row.tick.checked = chosen.includes(row);
    this.#showSelected();
  }

  #showSelected() {
    this.#bulk.show([...this.#rows.values()].flatMap((it) => (it.tick.checked ? [it.name] : [])));
  }

  #showFound() {
    const wanted = this.#search.value.trim().toLowerCase();
    for (const row of this.#rows.values()) {
      row.element.hidden = !row.words.toLowerCase().includes(wanted);
    }
    const which = wanted ? `these ${this.#visible().length}` : "all";
    byId("select-shown").textContent = `Select ${which}`;
  }
}
