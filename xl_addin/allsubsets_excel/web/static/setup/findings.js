// The warnings and notes on the data, each with the buttons that settle it or lead to its cause.

/** @import { Draft } from "../draft.js" */
/** @import { Advice, Fix } from "../types.js" */
import { announce, button, byId, counted, make, refill } from "../dom.js";
import { controlAt } from "./fields.js";
import { NAME, setCells } from "./roles.js";

const SHORT_WARNING = 200;

export class Findings {
  #warnings = 0;
  #draft;
  #pickOut;

  /**
   * @param {Draft} draft
   * @param {(columns: string[]) => void} pickOut
   */
  constructor(draft, pickOut) {
    this.#draft = draft;
    this.#pickOut = pickOut;
  }

  show() {
    const { advice } = this.#draft.work.inspection;
    const warnings = advice.filter((note) => note.warning);
    // A note that offers a better model or layout would go unseen among the rest.
    const offers = advice.filter((note) => !note.warning && note.fixes.length);
    const notes = advice.filter((note) => !note.warning && !note.fixes.length);
    const boxes = () => [...warnings, ...offers].map((note) => this.#box(note));
    refill(byId("warnings"), [warnings, offers], boxes);
    refill(byId("notes"), notes, () => notes.map(({ text }) => make("li", {}, ...linked(text))));
    byId("notes-box").hidden = !notes.length;
    byId("notes-title").textContent = `${counted(notes.length, "note")} on how the data was read`;
    if (warnings.length !== this.#warnings) {
      announce(`${counted(warnings.length, "warning")} on the data.`);
    }
    this.#warnings = warnings.length;
  }

  /** @param {Advice} note */
  #box({ text, warning, fixes, columns }) {
    const words = make("p", {}, ...(warning ? [make("b", {}, "Warning. ")] : []), ...folded(text));
    const actions = fixes.map((fix) =>
      button(fix.label, ({ detail }) => {
        if (detail > 1) return; // The next warning's button may have moved under the pointer.
        applyFix(this.#draft, fix);
        byId("warnings").focus({ preventScroll: true });
      }),
    );
    // A fix for several columns may be right for only some of them.
    const known = columns.filter((it) => this.#draft.form.columns.some((row) => row[NAME] === it));
    if (warning && known.length > (fixes.length ? 1 : 0)) {
      const label = known.length > 1 ? "Select these columns" : `Go to ${known[0]}`;
      actions.push(button(label, () => this.#pickOut(known), { class: "link" }));
    }
    const row = make("div", { class: "actions" }, ...actions);
    return make("div", { class: warning ? "warning-note" : "notice" }, words, row);
  }
}

/**
 * @param {Draft} draft
 * @param {Fix} fix
 */
export function applyFix(draft, { label, cells, options, lists }) {
  const fields = draft.work.inspection.option_fields;
  const moves = "stack" in lists || fields.some(({ name, locates }) => locates && name in options);
  draft.change(
    (form) => {
      for (const [name, at, value] of cells) setCells(form, [name], at, value);
      Object.assign(form.options, options);
      Object.assign(form.lists, structuredClone(lists));
      return `Done: ${label}.`;
    },
    { moves },
  );
}

/**
 * A long text shows its first sentences, and the rest on request.
 * @param {string} text
 */
function folded(text) {
  const end = text.length > 1.5 * SHORT_WARNING ? text.lastIndexOf(". ", SHORT_WARNING) + 1 : 0;
  if (!end) return linked(text);
  const rest = make("span", { tabindex: "-1" }, ...linked(text.slice(end + 1)));
  const more = button("More", () => (more.replaceWith(rest), rest.focus()), { class: "link" });
  return [...linked(text.slice(0, end + 1)), more];
}

/**
 * A message has a control's title in “these” marks. There, it leads to the control.
 * @param {string} text
 */
function linked(text) {
  return text.split(/“([^”]+)”/).map((part, at) => {
    if (at % 2 === 0) return part;
    if (!controlAt(part)) return `“${part}”`;
    const go = () => {
      const control = controlAt(part);
      control?.closest("details")?.setAttribute("open", "");
      control?.focus();
    };
    return button(`“${part}”`, go, { class: "link", title: "Go to this control" });
  });
}
