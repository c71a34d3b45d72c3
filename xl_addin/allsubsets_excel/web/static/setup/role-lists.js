// The lists that choose the outcomes, the predictors, and the column of each other role.

/** @import { Draft } from "../draft.js" */
/** @import { Form, RoleField } from "../types.js" */
import { byId, counted, make, refill, removeButton, unfoldWhen } from "../dom.js";
import { isSame } from "../draft.js";
import { Control, showList } from "./fields.js";
import { NAME, ROLE, giveOnly, setCells, withRole } from "./roles.js";

export class RoleLists {
  /** @type {Map<string, Control>} */
  #lists = new Map();
  #another = byId("another-outcome", HTMLSelectElement);
  #predictors = byId("predictors", HTMLSelectElement);
  #draft;

  /** @param {Draft} draft */
  constructor(draft) {
    this.#draft = draft;
    byId("add-outcome").addEventListener("click", () => {
      const name = this.#another.value;
      if (!name) return this.#another.focus();
      draft.change((form) => giveOnly(form, [...withRole(form, "outcome"), name], "outcome"));
    });
    this.#predictors.addEventListener("change", () => {
      const which = this.#predictors.value;
      draft.change((form) => this.#usePredictors(form, which), { list: this.#predictors });
    });
  }

  show() {
    const { form, inspection } = this.#draft.work;
    const choices = ["", ...form.columns.map((cells) => cells[NAME])];
    const outcomes = withRole(form, "outcome");
    for (const field of inspection.single_roles) {
      const list = this.#lists.get(field.role) ?? this.#addList(field);
      const barred = field.role === "outcome" ? [] : outcomes;
      list.show(withRole(form, field.role)[0] ?? "", { ...list.field, choices }, barred);
      list.element.hidden = !field.applies;
    }
    const ofSample = inspection.single_roles.filter((it) => it.of_sample && it.applies);
    byId("sample").hidden = !ofSample.length;
    unfoldWhen(
      "sample",
      ofSample.some((it) => it.in_use),
    );
    unfoldWhen("outcomes", outcomes.length > 1 || inspection.single_roles.some((it) => it.several));
    this.#showFurtherOutcomes(choices, outcomes);
    this.#showPredictors(form);
  }

  /** @param {RoleField} field */
  #addList({ role, title, help, of_sample }) {
    const blank = role === "outcome" ? "(choose)" : "(none)";
    const choose = (/** @type {Form} */ form, /** @type {string} */ name) => {
      const names = new Set([name, ...withRole(form, role).slice(1)].filter(Boolean));
      return giveOnly(form, [...names], role);
    };
    const control = new Control(
      { title, help, control: "select", choices: [], blank },
      title,
      (name, list) => this.#draft.change((form) => choose(form, name), { list }),
    );
    const box = role === "outcome" ? "outcome" : of_sample ? "sample-roles" : "main-roles";
    byId(box).append(control.element);
    this.#lists.set(role, control);
    return control;
  }

  /**
   * @param {string[]} choices
   * @param {string[]} outcomes
   */
  #showFurtherOutcomes(choices, outcomes) {
    const free = choices.filter((name) => !outcomes.includes(name));
    const picked = free.includes(this.#another.value) ? this.#another.value : "";
    showList(this.#another, free, picked, { "": "(choose)" });
    const entry = (/** @type {string} */ name) => {
      const remove = () => {
        const others = outcomes.filter((other) => other !== name);
        this.#draft.change((form) => giveOnly(form, others, "outcome"));
        this.#another.focus();
      };
      return make("li", {}, make("b", {}, name), removeButton(`the outcome ${name}`, remove));
    };
    refill(byId("further-outcomes"), outcomes, () => outcomes.slice(1).map(entry));
  }

  /** @param {Form} form */
  #showPredictors(form) {
    const current = withRole(form, "predictor");
    const sets = this.#predictorSets(form);
    const names = Object.fromEntries(
      [...sets].map(([which, set]) => [which, `${which} (${set.length})`]),
    );
    const fitting = [this.#predictors.value, ...sets.keys()];
    const chosen = fitting.find((which) => isSame(sets.get(which), current)) ?? "";
    showList(this.#predictors, ["", ...sets.keys()], chosen, { "": "As under Columns", ...names });
  }

  /**
   * The columns that each choice would use. None takes a column from another role.
   * @param {Form} form
   */
  #predictorSets(form) {
    const { answers, families } = this.#draft.work.inspection;
    const unusable = new Set(answers.filter((it) => !it.usable).map((it) => it.name));
    const free = withRole(form, "predictor", "ignored", "").filter((name) => !unusable.has(name));
    const sets = new Map([["All usable columns", free]]);
    for (const [stem, members] of families) {
      const set = free.filter((name) => members.includes(name));
      if (set.length > 1) sets.set(`Only the ${stem} columns`, set);
    }
    return sets;
  }

  /**
   * @param {Form} form
   * @param {string} which
   */
  #usePredictors(form, which) {
    const set = this.#predictorSets(form).get(which);
    if (!set) return "";
    setCells(form, withRole(form, "predictor"), ROLE, "ignored");
    setCells(form, set, ROLE, "predictor");
    return `The predictors are now ${counted(set.length, "column")}.`;
  }
}
