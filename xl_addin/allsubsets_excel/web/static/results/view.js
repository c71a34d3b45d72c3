// The Results step: the last run's sheets, laid out for the width that they have.

/** @import { Draft } from "../draft.js" */
/** @import { Shell } from "../shell.js" */
/** @import { Fix, Results } from "../types.js" */
import { job } from "../api.js";
import { button, byId, make, refill } from "../dom.js";
import { isSame } from "../draft.js";
import { applyFix } from "../setup/findings.js";
import { Tabs } from "./tabs.js";

const [NARROWEST_CHART, WIDEST_CHART] = [240, 960];
const RESIZE_PAUSE = 120; // Milliseconds.

export class ResultsView {
  #tabs = new Tabs();
  #fitting = new AbortController();
  #timer = 0;
  #draft;
  #shell;

  /**
   * @param {Draft} draft
   * @param {Shell} shell
   */
  constructor(draft, shell) {
    this.#draft = draft;
    this.#shell = shell;
    byId("run-again").addEventListener("click", () => this.#runAgain());
    new ResizeObserver(() => this.#fitSoon()).observe(byId("sheet"));
  }

  show() {
    const { lastRun, form } = this.#draft.work;
    if (!lastRun) return;
    const isStale = !isSame(lastRun.form, form);
    byId("stale").hidden = !isStale;
    byId("deliver").classList.toggle("primary", !isStale);
    this.#tabs.show(lastRun.results.sheets, lastRun.id);
    const { fixes } = lastRun.results;
    byId("fixes").hidden = isStale || !fixes.length; // They are edits of the form that was run.
    refill(byId("fix-buttons"), fixes, () => fixes.map((fix) => this.#fixButton(fix)));
    this.#fitSoon();
  }

  /** @param {Fix} fix */
  #fixButton(fix) {
    const settle = () => {
      if (this.#shell.busy) return;
      applyFix(this.#draft, fix);
      this.#runAgain();
    };
    return make("li", {}, button(fix.label, settle));
  }

  #runAgain() {
    this.#shell.go("setup");
    byId("run").click();
  }

  #fitSoon() {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#fit(), RESIZE_PAUSE);
  }

  /** Have the server draw the charts again. If it cannot, they are scaled instead. */
  async #fit() {
    const room = byId("sheet").firstElementChild?.clientWidth;
    const run = room && this.#draft.work.lastRun;
    const width = Math.min(Math.max(room ?? 0, NARROWEST_CHART), WIDEST_CHART);
    this.#fitting.abort();
    if (!run || run.width === width) return;
    const { signal } = (this.#fitting = new AbortController());
    const body = { report: run.results.report, form: run.form, width };
    /** @type {Pick<Results, "sheets"> | null} */
    const drawn = await job("redraw", body, { signal }).catch(() => null);
    if (!drawn || this.#draft.work.lastRun !== run) return;
    this.#draft.amend({ lastRun: { ...run, results: { ...run.results, ...drawn }, width } });
  }
}
