// The report, a tab for each sheet.

/** @import { Sheet } from "../types.js" */
import { button, byId, make } from "../dom.js";
import { recall, remember } from "../remembering.js";
import { addChartTools } from "./pictures.js";
import { addTableTools } from "./tables.js";

/** @type {Record<string, number>} */
const MOVES = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };
const CHARTS = ".allsubsets svg[role=img]";

export class Tabs {
  /** @type {Sheet[]} */
  #sheets = [];
  /** @type {HTMLButtonElement[]} */
  #tabs = [];
  #chosen = 0;
  #run = 0;
  #panel = byId("sheet");

  constructor() {
    byId("tabs").addEventListener("keydown", (event) => {
      const next = { Home: 0, End: -1 }[event.key] ?? this.#chosen + MOVES[event.key];
      if (Number.isNaN(next)) return;
      event.preventDefault();
      this.#open((next + this.#tabs.length) % this.#tabs.length);
    });
    this.#panel.addEventListener("click", (event) => {
      const link = event.target instanceof Element && event.target.closest("a[data-sheet]");
      if (!link) return;
      event.preventDefault();
      const at = this.#sheets.findIndex(({ name }) => name === link.getAttribute("data-sheet"));
      if (at >= 0) this.#open(at);
      else byId("delivered").textContent = `${link.textContent} is in the workbook only.`;
    });
  }

  /**
   * @param {Sheet[]} sheets
   * @param {number} run Its id. Within a run, only the charts can change.
   */
  show(sheets, run) {
    if (sheets === this.#sheets) return;
    this.#sheets = sheets;
    if (run === this.#run) return this.#replaceCharts();
    this.#run = run;
    this.#tabs = sheets.map(({ name }, at) =>
      button(name, () => this.#open(at), {
        role: "tab",
        id: `tab-${at}`,
        "aria-controls": "sheet",
      }),
    );
    byId("tabs").replaceChildren(...this.#tabs);
    const open = recall("tab");
    this.#choose(open?.run === run ? open.chosen : 0);
  }

  /** @param {number} chosen */
  #open(chosen) {
    this.#choose(chosen);
    this.#tabs[chosen].focus();
    scrollTo(0, 0);
  }

  /** @param {number} chosen */
  #choose(chosen) {
    this.#chosen = chosen;
    remember("tab", { run: this.#run, chosen });
    this.#tabs.forEach((tab, at) => {
      tab.setAttribute("aria-selected", String(at === chosen));
      tab.tabIndex = at === chosen ? 0 : -1;
    });
    this.#panel.setAttribute("aria-labelledby", this.#tabs[chosen].id);
    this.#panel.replaceChildren(this.#content());
    for (const chart of this.#panel.querySelectorAll(CHARTS)) addChartTools(chart);
    for (const region of this.#panel.querySelectorAll(".scroll")) addTableTools(region);
  }

  #replaceCharts() {
    const charts = this.#content().querySelectorAll(CHARTS);
    this.#panel.querySelectorAll(CHARTS).forEach((old, at) => old.replaceWith(charts[at]));
  }

  #content() {
    const holder = make("template");
    // The only markup that the page takes from the server, which escapes all text in it.
    holder.innerHTML = this.#sheets[this.#chosen].html;
    return holder.content;
  }
}
