// The three steps as both homes share them: data, setup, results.

/** @import { Form, Inspection, Results, Source, Watch, WorkbookFile } from "./types.js" */
/** @import { Data } from "./api.js" */
import { isGone, job } from "./api.js";
import { NAME } from "./columns.js";
import { byId } from "./dom.js";
import { offerSlidesAndPaper } from "./files.js";
import { showResults } from "./results.js";
import { SetupForm } from "./setup.js";
import { Shell } from "./shell.js";

const SETUP_NOTICES = {
  followed: "These choices come from the workbook's Setup sheet.",
  moved: "The Setup sheet is for other cells. Its choices have been applied to the selected data.",
  unfit: "The Setup sheet does not fit this data, so the roles were detected afresh.",
};

export class Session {
  shell = new Shell();
  setup = new SetupForm((moved) => this.#lookAgain(moved));
  /** @type {{ source: Source, data: Data } | null} */
  #input = null;
  /** @type {{ data: Data, form: Form, results: Results } | null} */
  #lastRun = null;
  #looking = new AbortController();
  #moved = false;
  #pendingLook = Promise.resolve();

  constructor() {
    offerSlidesAndPaper(this);
    byId("afresh").addEventListener("click", () =>
      this.shell.work("Reading the data", async (watch) => {
        await this.open(this.input.source, watch, true);
      }),
    );
  }

  get input() {
    if (!this.#input) throw new Error("Choose data first.");
    return this.#input;
  }

  get lastRun() {
    if (!this.#lastRun) throw new Error("Run the analysis first.");
    return this.#lastRun;
  }

  /**
   * Read new data and show its setup.
   * @param {Source} source
   * @param {Watch} watch
   * @param {boolean} afresh Whether to pass over the workbook's Setup sheet.
   */
  async open(source, watch, afresh = false) {
    const data = await source.read(watch);
    /** @type {Inspection} */
    const inspection = await data.job("first-look", { ...source.context, afresh }, watch);
    this.#looking.abort();
    this.#moved = false;
    this.#input = { source, data };
    this.#lastRun = null;
    this.setup.clear();
    this.setup.show(inspection);
    byId("followed").hidden = !inspection.setup;
    byId("followed").textContent = inspection.setup && SETUP_NOTICES[inspection.setup];
    this.shell.allow("results", false);
    this.shell.go("setup");
    this.shell.showProblem(inspection.problem ?? "");
    return inspection;
  }

  /**
   * The form and the data as they now stand: in Excel, cells may have changed.
   * @param {Watch} watch
   */
  async current(watch) {
    if (this.#moved) await this.#pendingLook;
    const form = structuredClone(this.setup.form);
    this.input.data = await this.input.source.read(watch, form.options.sheet);
    return { data: this.input.data, form };
  }

  /** @param {Watch} watch */
  async run(watch) {
    const { data, form } = await this.current(watch);
    /** @type {Results} */
    const results = await data.job("analysis", { form }, watch).catch((error) => {
      this.setup.blame(error.message);
      throw error;
    });
    this.#lastRun = { data, form, results };
    this.#showWhetherStale();
    byId("delivered").textContent = "";
    showResults(results);
    this.shell.go("results");
  }

  /**
   * The last run as a workbook.
   * @param {{ charts?: boolean, sheet_names?: Record<string, string> }} options
   * @param {Watch} watch
   * @returns {Promise<WorkbookFile>}
   */
  workbook(options, watch) {
    return this.fromLastRun(({ report }) => job("workbook", { ...options, report }, watch), watch);
  }

  /**
   * A file of the last run. A server that has forgotten the run repeats it, to the same result.
   * @param {(results: Results) => Promise<WorkbookFile>} write
   * @param {Watch} watch
   */
  async fromLastRun(write, watch) {
    const run = this.lastRun;
    try {
      return await write(run.results);
    } catch (error) {
      if (!isGone(error)) throw error;
      run.results = await run.data.job("analysis", { form: run.form }, watch);
      return write(run.results);
    }
  }

  #showWhetherStale() {
    byId("stale").hidden = JSON.stringify(this.#lastRun?.form) === JSON.stringify(this.setup.form);
  }

  /** @param {boolean} moved */
  #lookAgain(moved) {
    this.#moved ||= moved;
    this.#showWhetherStale();
    this.#looking.abort();
    const { signal } = (this.#looking = new AbortController());
    const { finished } = this.shell;
    this.#pendingLook = this.#look({ signal }).then(
      (problem) => this.#report(problem ?? "", signal, finished),
      (error) => this.#report(error.message, signal, finished),
    );
  }

  /** @param {Watch} watch */
  async #look(watch) {
    byId("setup").setAttribute("aria-busy", "true");
    const form = this.setup.form;
    if (this.#moved) {
      this.input.data = await this.input.source.read(watch, form.options.sheet);
      const bare = { form: { options: form.options } };
      /** @type {Inspection} */
      const detected = await this.input.data.job("look", bare, watch);
      if (detected.problem) return detected.problem;
      const names = (/** @type {Form} */ { columns }) => `${columns.map((c) => c[NAME]).sort()}`;
      const chosen = this.setup.columnsEdited || !byId("followed").hidden;
      if (!chosen || names(detected.form) !== names(form)) this.setup.showColumns(detected);
      this.#moved = false;
    }
    /** @type {Inspection} */
    const inspection = await this.input.data.job("look", { form }, watch);
    this.setup.describe(inspection);
    return inspection.problem;
  }

  /**
   * @param {string} problem
   * @param {AbortSignal} signal
   * @param {number} finished How many pieces of work had ended when the look began.
   */
  #report(problem, signal, finished) {
    if (this.#looking.signal === signal) byId("setup").removeAttribute("aria-busy");
    // A run speaks for itself, and a late all-clear must not wipe its message.
    if (signal.aborted || (!problem && finished !== this.shell.finished)) return;
    this.setup.blame(problem);
    if (!this.shell.busy) this.shell.showProblem(problem);
  }
}
