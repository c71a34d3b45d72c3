// The Setup as a form. It only holds the cells: the server says what they mean.

/** @import { Form, Inspection } from "./types.js" */
import { ColumnList, NAME } from "./columns.js";
import { announce, button, byId, counted, make } from "./dom.js";
import { labelled, select } from "./fields.js";

const MAIN_OPTIONS = ["missing_codes", "missing", "model", "bootstrap"];
const SHORT_WARNING = 260;
const INTERACTION_PARTS = ["first predictor", "second predictor", "third predictor, if any"];

export class SetupForm {
  /** @type {Form} */
  form = { columns: [], interactions: [], options: {} };
  columnsEdited = false;
  #columns = new ColumnList(() => this.#changedColumns());
  /** @type {Map<string, HTMLSelectElement>} */
  #roleLists = new Map();
  #onChange;

  /** @param {(moved: boolean) => void} onChange `moved` if the data may now have other columns. */
  constructor(onChange) {
    this.#onChange = onChange;
    byId("add-interaction").addEventListener("click", () => {
      const parts = ["", "", ""];
      this.form.interactions.push(parts);
      this.#addInteraction(parts).querySelector("select")?.focus();
    });
  }

  /**
   * Replace the whole form.
   * @param {Inspection} inspection
   */
  show(inspection) {
    this.form = inspection.form;
    const boxes = ["main-options", "data-options", "other-options"].map((id) => byId(id));
    for (const box of boxes) box.replaceChildren();
    const main = inspection.matrix ? ["n", ...MAIN_OPTIONS] : MAIN_OPTIONS;
    const order = (/** @type {string} */ name) => main.indexOf(name);
    for (const field of [...inspection.option_fields].sort(
      (a, b) => order(a.name) - order(b.name),
    )) {
      const { name, locates } = field;
      const box = boxes[main.includes(name) ? 0 : locates ? 1 : 2];
      const change = (/** @type {string} */ value) => {
        this.form.options[name] = value;
        this.#onChange(locates);
      };
      box.append(labelled(field, this.form.options[name], field.title, change));
    }
    byId("place", HTMLDetailsElement).open = inspection.matrix || !this.form.columns.length;
    this.showColumns(inspection);
  }

  /**
   * Replace the columns, leaving the options, and so the focus, as they are.
   * @param {Inspection} inspection
   */
  showColumns(inspection) {
    this.form.columns = inspection.form.columns;
    this.form.interactions = inspection.form.interactions;
    this.columnsEdited = false;
    byId("setup").classList.toggle("no-table", !this.form.columns.length);
    const heldByOne = inspection.single_roles.map(({ role }) => role);
    this.#columns.show(this.form.columns, inspection.column_fields, heldByOne);
    this.#showRoleLists(inspection);
    byId("interactions").replaceChildren();
    for (const parts of this.form.interactions) this.#addInteraction(parts);
    this.#showRoles();
    this.describe(inspection);
  }

  /**
   * Show what the server found with the form as it stands.
   * @param {Inspection} inspection
   */
  describe({ origin, found, warnings, notes, problem }) {
    if (problem) return;
    byId("origin").textContent = origin;
    this.#columns.describe(new Map(found));
    const findings = byId("findings");
    const before = findings.querySelectorAll(".warning-note").length;
    const open = findings.querySelector("details")?.open;
    findings.replaceChildren(...warnings.map(warningNote));
    if (notes.length) {
      const list = make("ul", {}, ...notes.map((text) => make("li", {}, text)));
      const title = make(
        "summary",
        {},
        `${counted(notes.length, "note")} on how the data was read`,
      );
      findings.append(make("details", { open }, title, list));
    }
    if (warnings.length !== before) announce(`${counted(warnings.length, "warning")} on the data.`);
  }

  /** Remove what was found in other data. */
  clear() {
    byId("origin").textContent = "";
    byId("findings").replaceChildren();
  }

  /**
   * Mark, and unfold, the field that a message names.
   * @param {string} message
   */
  blame(message) {
    const folded = this.#columns.rows.find((row) => message.includes(` of '${row.name}': `));
    if (!message.startsWith("Role of")) folded?.open(true);
    for (const control of byId("setup").querySelectorAll("[data-place]")) {
      const blamed = message.startsWith(`${control.getAttribute("data-place")}: `);
      control.setAttribute("aria-invalid", String(blamed));
      if (blamed) control.closest("details")?.setAttribute("open", "");
    }
  }

  #changedColumns() {
    this.columnsEdited = true;
    this.#showRoles();
    this.#onChange(false);
  }

  #choices() {
    return ["", ...this.form.columns.map((cells) => cells[NAME])];
  }

  /** @param {Inspection} inspection */
  #showRoleLists({ single_roles }) {
    for (const list of this.#roleLists.values()) list.parentElement?.remove();
    const boxes = single_roles.map(({ role, title, help }) => {
      const blank = role === "outcome" ? "(choose)" : "(none)";
      const box = labelled(
        { title, help, control: "select", choices: this.#choices(), blank },
        "",
        title,
        (name) => this.#columns.giveRole(name, role),
      );
      this.#roleLists.set(role, /** @type {HTMLSelectElement} */ (box.querySelector("select")));
      return box;
    });
    const [outcome, ...others] = boxes;
    byId("main-options").prepend(outcome);
    byId("main-options").append(...others);
  }

  #showRoles() {
    for (const [role, list] of this.#roleLists) list.value = this.#columns.withRole(role)[0] ?? "";
    const outcome = this.#columns.withRole("outcome").join(", ");
    const predictors = counted(this.#columns.withRole("predictor", "always").length, "predictor");
    const plan = outcome ? [make("b", {}, outcome), ` explained by ${predictors}`] : [];
    byId("plan").replaceChildren(...plan);
  }

  /** @param {string[]} parts */
  #addInteraction(parts) {
    const number = byId("interactions").childElementCount + 1;
    const lists = INTERACTION_PARTS.map((part, at) => {
      const list = select(this.#choices(), parts[at], "(none)");
      list.setAttribute("aria-label", `Interaction ${number}, ${part}`);
      list.dataset.place = `Interaction ${number}`;
      list.addEventListener("change", () => {
        parts[at] = list.value;
        this.columnsEdited = true;
        // One part is a row that is still being filled in.
        if (parts.filter(Boolean).length !== 1) this.#onChange(false);
      });
      return list;
    });
    const row = make("div", { class: "interaction" }, ...lists);
    byId("interactions").append(row);
    return row;
  }
}

/**
 * A long warning shows its first sentences, and the rest on request.
 * @param {string} text
 */
function warningNote(text) {
  const end = text.length > 1.5 * SHORT_WARNING ? text.lastIndexOf(". ", SHORT_WARNING) + 1 : 0;
  const note = make("p", { class: "warning-note" }, make("b", {}, "Warning. "));
  note.append(end ? text.slice(0, end + 1) : text);
  if (end) {
    const rest = make("span", { tabindex: "-1" }, text.slice(end + 1));
    const more = button("More", () => (more.replaceWith(rest), rest.focus()), { class: "link" });
    note.append(more);
  }
  return note;
}
