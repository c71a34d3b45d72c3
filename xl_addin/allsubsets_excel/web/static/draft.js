// The user's work as it stands, and as it stood before each change.

/** @import { Form, Work } from "./types.js" */
import { recall, remember } from "./remembering.js";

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
    this.#addToPast(before);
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
    if (this.#work) this.#addToPast(this.#work);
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

  /**
   * Store the setup, and the changes to it that can be undone, for after a reload.
   * @returns {boolean} Whether the browser had room for the setup.
   */
  store() {
    const { source, data, lastRun, ...setup } = this.work;
    const past = this.#past.slice(
      this.#past.map((it) => it.source === source).lastIndexOf(false) + 1,
    );
    const changes = past.map(({ form, notice, chosen, moved }) => ({
      form,
      notice,
      chosen,
      moved,
    }));
    remember("undo", []); // They must not take the setup's room.
    const isStored = remember("setup", setup);
    remember("undo", changes);
    return isStored;
  }

  /**
   * Take up the stored setup.
   * @param {Pick<Work, "source" | "data" | "lastRun">} rest What is too large to be stored with it.
   */
  restore(rest) {
    const work = (this.#work = { ...recall("setup"), ...rest });
    this.#past = (recall("undo") ?? []).map((/** @type {object} */ it) => ({ ...work, ...it }));
    this.#onChange(true);
  }

  /** @param {Work} work */
  #addToPast(work) {
    this.#list = undefined;
    this.#past = [...this.#past, work].slice(-MOST_UNDONE);
  }
}

/** @returns {Form | undefined} That of the stored setup, if there is one. */
export function storedForm() {
  return recall("setup")?.form;
}

/**
 * @param {unknown} one
 * @param {unknown} other
 */
export function isSame(one, other) {
  return JSON.stringify(one) === JSON.stringify(other);
}
