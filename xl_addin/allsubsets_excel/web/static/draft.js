// The user's work as it stands, and as it stood before each change.

/** @import { Form, Work } from "./types.js" */

const MOST_UNDONE = 50;

export class Draft {
  /** What the last change did, in a sentence or two. */
  said = "";
  /** @type {Work | null} */
  #work = null;
  /** @type {Work[]} */
  #past = [];
  /**
   * The list that made the last change, for as long as it has the focus.
   * @type {Element | undefined}
   */
  #list;
  #onChange;

  /** @param {(edited: boolean) => void} onChange `edited` if the server has not seen this form. */
  constructor(onChange) {
    this.#onChange = onChange;
    addEventListener("focusout", ({ target }) => {
      if (target === this.#list) this.#list = undefined;
    });
  }

  get isEmpty() {
    return this.#work === null;
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  get work() {
    if (!this.#work) throw new Error("Choose data first.");
    return this.#work;
  }

  get form() {
    return this.work.form;
  }

  /**
   * Edit a copy of the form. The arrow keys choose every entry of a list that they pass, so a
   * list's next choice takes the place of its last one, and leaves no trace of it.
   * @param {(form: Form) => string} edit It says what it did.
   * @param {{ list?: Element, moves?: boolean }} options `moves` if there may now be other columns.
   */
  change(edit, { list, moves = false } = {}) {
    const before = (list && list === this.#list && this.#past.pop()) || this.work;
    const form = structuredClone(before.form);
    this.said = edit(form);
    this.#remember(before);
    this.#list = list;
    const chosen = before.chosen || !isSame(form.columns, before.form.columns);
    this.#work = { ...this.work, form, chosen, moved: moves || this.work.moved };
    this.#onChange(true);
  }

  /**
   * Start on other work, which can be undone like any change.
   * @param {Work} work
   * @param {string} said
   */
  replace(work, said) {
    this.said = this.#work ? said : "";
    if (this.#work) this.#remember(this.#work);
    this.#work = work;
    this.#onChange(false);
  }

  /**
   * Add what the server found, which is no change of the user's.
   * @param {Partial<Work>} found
   */
  amend(found) {
    this.#work = { ...this.work, ...found };
    this.#onChange(false);
  }

  undo() {
    const before = this.#past.pop();
    if (!before) return;
    const { source, lastRun } = this.work;
    this.#list = undefined;
    this.said = "Undone.";
    this.#work = before.source === source ? { ...before, lastRun } : before;
    this.#onChange(true);
  }

  /** @param {Work} work */
  #remember(work) {
    this.#list = undefined;
    this.#past = [...this.#past, work].slice(-MOST_UNDONE);
  }
}

/**
 * @param {unknown} one
 * @param {unknown} other
 */
export function isSame(one, other) {
  return JSON.stringify(one) === JSON.stringify(other);
}
