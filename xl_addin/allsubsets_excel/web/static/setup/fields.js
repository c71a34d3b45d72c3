// Labelled controls for one cell of the Setup. They are updated in place, so they keep the focus.

/** @import { Field } from "../types.js" */
import { byId, make, refill } from "../dom.js";

const OWN = "your own…";
let count = 0;

export function newId() {
  return `field-${++count}`;
}

export class Control {
  /** @type {string | undefined} */
  #shown;
  #list = make("select");
  #text = make("input", { autocomplete: "off" });
  #ticks = make("div", { class: "ticks" });

  /**
   * @param {Field} field
   * @param {string} place How the server names this cell.
   * @param {(value: string, list?: Element) => void} onChange
   */
  constructor(field, place, onChange) {
    this.field = field;
    const id = newId();
    const help = make("p", { class: "hint", id: `${id}-help` }, field.help);
    const [list, text] = [this.#list, this.#text];
    if (field.control === "ticks") {
      const legend = make("legend", {}, field.title);
      const attributes = { class: "field", "aria-describedby": help.id };
      this.element = make("fieldset", attributes, legend, this.#ticks, help);
      this.#ticks.addEventListener("change", () => onChange(ticked(this.#ticks).join(", ")));
      return;
    }
    const controls = { select: [list], text: [text], either: [list, text] }[field.control];
    controls[0].id = id;
    controls[1]?.setAttribute("aria-label", `${field.title}, your own`);
    for (const control of controls) {
      control.dataset.place = place;
      control.setAttribute("aria-describedby", help.id);
    }
    text.placeholder = field.control === "text" ? field.blank : "";
    text.addEventListener("change", () => onChange(text.value));
    list.addEventListener("change", () => {
      text.hidden = list.value !== OWN;
      if (text.hidden) onChange(list.value, list);
    });
    const label = make("label", { for: id }, field.title);
    this.element = make("div", { class: "field" }, label, ...controls, help);
  }

  /**
   * @param {string} value
   * @param {Field} field With the choices that there are now.
   * @param {string[]} barred Choices that the arrow keys pass over.
   */
  show(value, field = this.field, barred = []) {
    const { control, choices, blank, names } = field;
    if (control === "ticks") showTicks(this.#ticks, choices, value.split(", "), names);
    if (control === "select") showList(this.#list, choices, value, { "": blank, ...names }, barred);
    if (value === this.#shown) return; // The user may be typing.
    this.#text.value = this.#shown = value;
    if (control !== "either") return;
    this.#text.hidden = !value || choices.includes(value);
    showList(this.#list, ["", ...choices, OWN], this.#text.hidden ? value : OWN, { "": blank });
  }
}

/**
 * A list that also offers `value`, which someone may have typed on a Setup sheet.
 * @param {HTMLSelectElement} list
 * @param {string[]} choices
 * @param {string} value
 * @param {Record<string, string>} names What to call some of the choices.
 * @param {string[]} barred
 */
export function showList(list, choices, value, names = {}, barred = []) {
  const values = [...new Set([...choices, value])];
  const made = () => values.map((choice) => new Option(nameOf(choice, names), choice));
  refill(list, [values, names], made);
  for (const option of list.options) option.disabled = barred.includes(option.value);
  list.value = value;
}

/**
 * @param {HTMLElement} box
 * @param {string[]} choices
 * @param {string[]} chosen
 * @param {Record<string, string>} names
 */
export function showTicks(box, choices, chosen, names = {}) {
  const tick = (/** @type {string} */ value) =>
    make("label", {}, make("input", { type: "checkbox", value }), nameOf(value, names));
  refill(box, choices, () => choices.map(tick));
  for (const input of box.querySelectorAll("input")) input.checked = chosen.includes(input.value);
}

/** @param {HTMLElement} box */
export function ticked(box) {
  return [...box.querySelectorAll("input")].flatMap((it) => (it.checked ? [it.value] : []));
}

/**
 * The control that the server calls `place`, if the form shows it.
 * @param {string | undefined} place
 */
export function controlAt(place) {
  /** @type {NodeListOf<HTMLElement>} */
  const controls = byId("setup").querySelectorAll("[data-place]:not([hidden], #setup [hidden] *)");
  return [...controls].find((control) => control.dataset.place === place);
}

/**
 * @param {string} choice
 * @param {Record<string, string>} names
 */
function nameOf(choice, names) {
  return Object.hasOwn(names, choice) ? names[choice] : choice;
}
