// The rows to keep: for each chosen column, its answers to tick, or a range.

/** @import { Draft } from "../draft.js" */
/** @import { Answers } from "../types.js" */
import { byId, listed, make, refill, removeButton, unfoldWhen } from "../dom.js";
import { showList, showTicks, ticked } from "./fields.js";
import { NAME } from "./roles.js";

const PLACE = "Rows to keep";

export class Filters {
  #box = byId("filters");
  #column = byId("filter-column", HTMLSelectElement);
  /** @type {Filter[]} */
  #filters = [];
  #draft;

  /** @param {Draft} draft */
  constructor(draft) {
    this.#draft = draft;
    byId("add-filter").addEventListener("click", () => {
      const name = this.#column.value;
      if (!name) return this.#column.focus();
      draft.change((form) => (form.lists.where.push([name]), ""));
      const inputs = this.#box.lastElementChild?.querySelectorAll("input") ?? [];
      [...inputs].find((input) => input.offsetParent)?.focus();
    });
  }

  show() {
    const { form, inspection } = this.#draft.work;
    const { where } = form.lists;
    const names = where.map(([name]) => name);
    const answers = names.map((name) => inspection.answers.find((it) => it.name === name));
    refill(this.#box, [names, answers.map((it) => it?.values)], () => {
      this.#filters = names.map(
        (name, at) => new Filter(name, answers[at], (values) => this.#keep(name, values)),
      );
      return this.#filters.map((filter) => filter.element);
    });
    this.#filters.forEach((filter, at) => filter.show(where[at].slice(1)));
    const free = form.columns.map((cells) => cells[NAME]).filter((it) => !names.includes(it));
    const picked = free.includes(this.#column.value) ? this.#column.value : "";
    showList(this.#column, ["", ...free], picked, { "": "(choose)" });
    byId("rows").hidden = inspection.matrix;
    unfoldWhen("rows", where.length > 0);
  }

  /**
   * @param {string} name
   * @param {string[] | null} values null removes the filter.
   */
  #keep(name, values) {
    this.#draft.change(({ lists }) => {
      const entries = values ? [[name, ...values]] : [];
      lists.where = lists.where.flatMap((entry) => (entry[0] === name ? entries : [entry]));
      if (!values?.length) return `${name} no longer chooses the rows.`;
      return `Rows are kept where ${name} is ${listed(values, "or")}.`;
    });
    if (!values) this.#column.focus();
  }
}

class Filter {
  #ticks = make("div", { class: "ticks" });
  #range = make("div", { class: "range" });
  #ends = ["From", "To"].map((end) => make("input", { "data-end": end, "data-place": PLACE }));
  #typed = make("input", { "data-place": PLACE, placeholder: "one; another, or first..last" });
  #shown = "";
  #choices;
  #isRange;

  /**
   * @param {string} name
   * @param {Answers | undefined} answers
   * @param {(values: string[] | null) => void} onChange
   */
  constructor(name, answers, onChange) {
    this.#isRange = Boolean(answers?.binned);
    this.#choices = this.#isRange ? [] : (answers?.values ?? []);
    this.#ends.forEach((input, at) => {
      input.placeholder = answers?.values[at] ?? "";
      this.#range.append(make("label", {}, input.dataset.end ?? "", input));
    });
    this.#typed.setAttribute("aria-label", `Answers of ${name} to keep`);
    this.#ticks.addEventListener("change", () => onChange(ticked(this.#ticks)));
    this.#typed.addEventListener("change", () =>
      onChange(this.#typed.value.split(";").flatMap((value) => value.trim() || [])),
    );
    this.#range.addEventListener("change", () => {
      const [low, high] = this.#ends.map((input) => input.value.trim());
      const entry = low && high ? `${low}..${high}` : low ? `>=${low}` : high && `<=${high}`;
      onChange(entry ? [entry] : []);
    });
    this.element = make(
      "fieldset",
      { class: "field filter" },
      make("legend", {}, name),
      ...[this.#ticks, this.#range, this.#typed],
      removeButton(`the filter on ${name}`, () => onChange(null)),
    );
  }

  /** @param {string[]} values */
  show(values) {
    const ends = this.#isRange ? endsOf(values) : null;
    this.#range.hidden = !ends;
    this.#ticks.hidden = !this.#choices.length;
    this.#typed.hidden = Boolean(ends) || !this.#ticks.hidden;
    showTicks(this.#ticks, [...new Set([...this.#choices, ...values])], values);
    if (values.join("; ") === this.#shown) return; // The user may be typing.
    this.#typed.value = this.#shown = values.join("; ");
    this.#ends.forEach((input, at) => (input.value = ends?.[at] ?? ""));
  }
}

/**
 * The ends of `18..65`, `>=18` or `<=65`; null for what a range cannot show.
 * @param {string[]} values
 */
function endsOf(values) {
  if (!values.length) return ["", ""];
  const parts = values.length === 1 && /^(?:(.+)\.\.(.+)|>=(.+)|<=(.+))$/.exec(values[0]);
  return parts ? [parts[1] ?? parts[3] ?? "", parts[2] ?? parts[4] ?? ""] : null;
}
