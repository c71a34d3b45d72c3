// A control for each option that the server describes, shown while it applies.

/** @import { Draft } from "../draft.js" */
/** @import { OptionField } from "../types.js" */
import { byId, unfoldWhen } from "../dom.js";
import { Control } from "./fields.js";

export class Options {
  /** @type {Map<string, Control>} */
  #controls = new Map();
  #draft;

  /** @param {Draft} draft */
  constructor(draft) {
    this.#draft = draft;
  }

  show() {
    const { form, inspection } = this.#draft.work;
    const fields = [...inspection.option_fields].sort((a, b) => (a.main ?? 0) - (b.main ?? 0));
    for (const field of fields) {
      const control = this.#controlOf(field);
      control.show(form.options[field.name] ?? "", field);
      control.element.hidden = !field.applies;
    }
    unfoldWhen("place", inspection.matrix || !form.columns.length);
  }

  /** @param {OptionField} field */
  #controlOf(field) {
    const { name, title, main, locates } = field;
    const old = this.#controls.get(name);
    if (old?.field.control === field.control) return old;
    const control = new Control(field, title, (value, list) =>
      this.#draft.change(
        (form) => {
          form.options[name] = value;
          return value ? `${title} is now ${value}.` : `${title} was cleared.`;
        },
        { list, moves: locates },
      ),
    );
    const box = byId(main !== null ? "main-options" : locates ? "data-options" : "other-options");
    if (old) old.element.replaceWith(control.element);
    else box.append(control.element);
    this.#controls.set(name, control);
    return control;
  }
}
