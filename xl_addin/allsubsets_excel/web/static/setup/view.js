// The Setup step. It only holds the cells: the server says what they mean.

/** @import { Draft } from "../draft.js" */
import { byId, counted, listed, make } from "../dom.js";
import { ColumnList } from "./columns.js";
import { Filters } from "./filters.js";
import { Findings } from "./findings.js";
import { Interactions } from "./interactions.js";
import { MadeColumns } from "./made.js";
import { Options } from "./options.js";
import { RoleLists } from "./role-lists.js";
import { withRole } from "./roles.js";

export class SetupView {
  #draft;
  #columns;
  #parts;

  /** @param {Draft} draft */
  constructor(draft) {
    this.#draft = draft;
    this.#columns = new ColumnList(draft);
    this.#parts = [
      this.#columns,
      ...[RoleLists, Options, Filters, MadeColumns, Interactions].map((Part) => new Part(draft)),
      new Findings(draft, (names) => this.#columns.pickOut(names)), // Last: it links to the rest.
    ];
    byId("undo").addEventListener("click", () => {
      draft.undo();
      if (!draft.canUndo) byId("run").focus();
    });
  }

  show() {
    const { form, inspection, notice, earlier } = this.#draft.work;
    byId("setup").classList.toggle("no-table", !form.columns.length);
    byId("origin").textContent = inspection.origin;
    byId("followed").hidden = !notice;
    byId("followed").textContent = notice;
    byId("earlier").hidden = !earlier?.columns.length;
    byId("changed").textContent = this.#draft.said;
    // Were it to appear, it would move Run between the press and the release of a click.
    byId("undo", HTMLButtonElement).disabled = !this.#draft.canUndo;
    for (const part of this.#parts) part.show();
    const outcomes = listed(withRole(form, "outcome"));
    const predictors = counted(withRole(form, "predictor", "always").length, "predictor");
    const plan = outcomes ? [make("b", {}, outcomes), ` explained by ${predictors}`] : [];
    byId("plan").replaceChildren(...plan);
  }

  /**
   * Mark, and unfold, the controls that are at fault.
   * @param {string[]} places
   */
  blame(places) {
    this.#columns.unfold(places);
    for (const control of byId("setup").querySelectorAll("[data-place]")) {
      const blamed = places.includes(control.getAttribute("data-place") ?? "");
      control.setAttribute("aria-invalid", String(blamed));
      if (blamed) control.closest("details")?.setAttribute("open", "");
    }
  }
}
