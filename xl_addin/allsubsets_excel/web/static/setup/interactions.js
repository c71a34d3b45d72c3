// The interactions: a row of lists for each.

/** @import { Draft } from "../draft.js" */
import { byId, make, refill, unfoldWhen } from "../dom.js";
import { showList } from "./fields.js";
import { NAME } from "./roles.js";

const PARTS = ["first predictor", "second predictor", "third predictor, if any"];

export class Interactions {
  #box = byId("interactions");
  #draft;

  /** @param {Draft} draft */
  constructor(draft) {
    this.#draft = draft;
    byId("add-interaction").addEventListener("click", () => {
      draft.change((form) => (form.interactions.push(["", "", ""]), ""));
      this.#box.lastElementChild?.querySelector("select")?.focus();
    });
  }

  show() {
    const { columns, interactions } = this.#draft.form;
    refill(this.#box, interactions.length, () => interactions.map((_, row) => this.#row(row)));
    const choices = ["", ...columns.map((cells) => cells[NAME])];
    const values = interactions.flat();
    this.#box
      .querySelectorAll("select")
      .forEach((list, at) => showList(list, choices, values[at], { "": "(none)" }));
    byId("interactions-box").hidden = this.#draft.work.inspection.matrix && !interactions.length;
    unfoldWhen("interactions-box", interactions.length > 0);
  }

  /** @param {number} row */
  #row(row) {
    const place = `Interaction ${row + 1}`;
    const lists = PARTS.map((part, at) => {
      const list = make("select", { "aria-label": `${place}, ${part}`, "data-place": place });
      list.addEventListener("change", () => {
        const name = list.value;
        this.#draft.change(
          (form) => ((form.interactions[row][at] = name), `${place} was changed.`),
          { list },
        );
      });
      return list;
    });
    return make("div", { class: "interaction" }, ...lists);
  }
}
