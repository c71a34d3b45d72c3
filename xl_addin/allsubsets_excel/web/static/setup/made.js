// Columns that are made from others: scores, and the stacked answers about several brands.

/** @import { Draft } from "../draft.js" */
/** @import { Form } from "../types.js" */
import { byId, listed, make, refill, removeButton, unfoldWhen } from "../dom.js";
import { showTicks, ticked } from "./fields.js";
import { NAME, ROLE, giveRole, setCells, withRole } from "./roles.js";

export class MadeColumns {
  /**
   * Once the brands are stacked the server suggests nothing, so its suggestions are remembered.
   * @type {string[]}
   */
  #templates = [];
  /** @type {unknown} */
  #source;
  #draft;

  /** @param {Draft} draft */
  constructor(draft) {
    this.#draft = draft;
    const [ticks, typed] = [byId("templates"), byId("new-template", HTMLInputElement)];
    ticks.addEventListener("change", () => this.#stack(ticked(ticks)));
    byId("add-template").addEventListener("submit", (event) => {
      event.preventDefault();
      this.#stack([...ticked(ticks), typed.value.trim()]);
      typed.value = "";
    });
  }

  show() {
    const { form, inspection, source } = this.#draft.work;
    const { scores, stack } = form.lists;
    const known = source === this.#source ? this.#templates : [];
    this.#source = source;
    this.#templates = [...new Set([...known, ...inspection.templates, ...stack.flat()])];
    showTicks(byId("templates"), this.#templates, stack.flat());
    refill(byId("scores"), scores, () => scores.map((entry) => this.#score(entry)));
    byId("scores-box").hidden = byId("stacking").hidden = inspection.matrix;
    unfoldWhen("scores-box", scores.length > 0);
    unfoldWhen("stacking", this.#templates.length > 0);
  }

  /** @param {string[]} templates */
  #stack(templates) {
    const edit = (/** @type {Form} */ { lists }) => {
      lists.stack = templates.map((template) => [template]);
      return templates.length ? `Stacked by ${listed(templates)}.` : "Nothing is stacked.";
    };
    this.#draft.change(edit, { moves: true });
  }

  /** @param {string[]} entry */
  #score([name, ...items]) {
    const remove = () => {
      this.#draft.change((form) => removeScore(form, name));
      byId("scores-title").focus();
    };
    const words = make(
      "span",
      {},
      make("b", {}, name),
      `: the mean of ${listed(items, "and", 20)}`,
    );
    return make("li", {}, words, removeButton(`the score ${name}`, remove));
  }
}

/**
 * A new score is a predictor in place of its items. One of the same name gets these items.
 * @param {Form} form
 * @param {string} name
 * @param {string[]} items
 */
export function makeScore(form, name, items) {
  const { lists, columns } = form;
  lists.scores = [...lists.scores.filter(([other]) => other !== name), [name, ...items]];
  const hadOutcome = withRole(form, "outcome").length > 0;
  setCells(form, items, ROLE, "ignored");
  const role = hadOutcome && !withRole(form, "outcome").length ? "outcome" : "predictor";
  const isNew = columns.every((cells) => cells[NAME] !== name);
  if (isNew) columns.push([name, role, "auto", "", "", "", ""]);
  return `${name} is now the mean of ${listed(items)}${isNew ? `, with the role ${role}` : ""}.`;
}

/**
 * A predictor's items take its place again, unless they have another use.
 * @param {Form} form
 * @param {string} name
 */
function removeScore(form, name) {
  const items = form.lists.scores.find(([first]) => first === name)?.slice(1) ?? [];
  const wasPredictor = withRole(form, "predictor").includes(name);
  const isOther = (/** @type {string[]} */ [first]) => first !== name;
  form.columns = form.columns.filter(isOther);
  form.lists.scores = form.lists.scores.filter(isOther);
  form.lists.where = form.lists.where.filter(isOther);
  form.interactions = form.interactions.filter((parts) => !parts.includes(name));
  const inScores = form.lists.scores.flat();
  const free = withRole(form, "ignored").filter(
    (it) => items.includes(it) && !inScores.includes(it),
  );
  const restored = wasPredictor ? giveRole(form, free, "predictor", []) : "";
  return `The score ${name} was removed. ${restored}`;
}
