// The three steps as both homes share them: data, setup, results.

/** @import { Form, Inspection, Results, Source, Watch, Work, WorkbookFile } from "./types.js" */
import { Problem, isGone, job } from "./api.js";
import { byId, listed } from "./dom.js";
import { Draft, isSame } from "./draft.js";
import { offerSlidesAndPaper } from "./files.js";
import { ResultsView } from "./results/view.js";
import { controlAt } from "./setup/fields.js";
import { SetupView } from "./setup/view.js";
import { Shell } from "./shell.js";

const SETUP_NOTICES = {
  followed: "These choices come from the workbook's Setup sheet.",
  applied: "An earlier setup has been applied to this data.",
  moved: "The Setup sheet is for other cells. Its choices have been applied to the selected data.",
  unfit: "The Setup sheet does not fit this data, so the roles were detected afresh.",
};

export class Session {
  shell = new Shell();
  draft = new Draft((edited) => this.#changed(edited));
  #setup = new SetupView(this.draft);
  #results = new ResultsView(this.draft, this.shell);
  #looking = new AbortController();
  #pendingLook = Promise.resolve();
  #keeping = Promise.resolve();
  #keep;

  /** @param {(work: Work) => Promise<boolean>} keep Keeps what the home adds to the setup. */
  constructor(keep) {
    this.#keep = keep;
    offerSlidesAndPaper(this);
    // Text that is still being typed counts as a change only once its field is left.
    addEventListener("beforeunload", () => {
      if (document.activeElement instanceof HTMLInputElement) document.activeElement.blur();
    });
    byId("afresh").addEventListener("click", () =>
      this.shell.work("Reading the data", async (watch) => {
        const said = "The roles were detected afresh.";
        await this.open(this.draft.work.source, watch, { afresh: true, said });
      }),
    );
  }

  get lastRun() {
    const { lastRun } = this.draft.work;
    if (!lastRun) throw new Error("Run the analysis first.");
    return lastRun;
  }

  /**
   * Read data and show its setup.
   * @param {Source} source
   * @param {Watch} watch
   * @param {{ afresh?: boolean, form?: Form, said?: string }} options `afresh` passes over the
   *   workbook's Setup sheet, and `form` takes its place.
   */
  async open(source, watch, { afresh = false, form, said = "Other data was opened." } = {}) {
    const data = await source.read(watch);
    /** @type {Inspection} */
    const inspection = await data.job("first-look", { ...source.context, afresh, form }, watch);
    const { setup, lost, problem, places } = inspection;
    const old = this.draft.isEmpty ? null : this.draft.work;
    const isOther = old?.source !== source;
    this.#looking.abort();
    this.draft.replace(
      {
        source,
        data,
        inspection,
        form: inspection.form,
        chosen: Boolean(setup),
        moved: false,
        notice: setup ? `${SETUP_NOTICES[setup]} ${lossOf(lost)}` : "",
        lastRun: old && !isOther ? old.lastRun : null,
        earlier: old && isOther && !form ? old.form : null,
      },
      said,
    );
    await this.#keeping;
    this.shell.go("setup");
    this.#setup.blame(places);
    this.shell.showProblem(problem ?? "");
    return inspection;
  }

  /**
   * The form and the data as they now stand: in Excel, cells may have changed.
   * @param {Watch} watch
   */
  async current(watch) {
    if (this.draft.work.moved) await this.#pendingLook;
    const { form, source } = this.draft.work;
    const data = await source.read(watch, form.options.sheet);
    this.draft.amend({ data });
    return { data, form };
  }

  /** @param {Watch} watch */
  async run(watch) {
    const { data, form } = await this.current(watch);
    /** @type {Results} */
    const results = await data.job("analysis", { form }, watch).catch((error) => {
      const places = error instanceof Problem ? error.places : [];
      this.#setup.blame(places);
      controlAt(places[0])?.scrollIntoView({ block: "nearest" });
      throw error;
    });
    byId("delivered").textContent = "";
    this.draft.amend({ lastRun: { data, form, results, id: Date.now(), width: 0 } });
    await this.#keeping;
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
      const results = await run.data.job("analysis", { form: run.form }, watch);
      this.draft.amend({ lastRun: { ...run, results, width: 0 } });
      return write(results);
    }
  }

  /** @param {boolean} edited */
  #changed(edited) {
    const { work } = this.draft;
    this.shell.allow("setup", true);
    this.shell.allow("results", work.lastRun !== null);
    this.#setup.show();
    this.#results.show();
    const isStored = this.draft.store();
    this.#keeping = this.#keep(work).then((isKept) => {
      byId("not-kept").hidden = isStored && isKept;
    });
    if (edited) this.#lookAgain();
  }

  #lookAgain() {
    this.#looking.abort();
    const { signal } = (this.#looking = new AbortController());
    const { finished } = this.shell;
    byId("setup").setAttribute("aria-busy", "true");
    this.#pendingLook = this.#look({ signal }).then(
      () => this.#report(null, signal, finished),
      (error) => this.#report(error, signal, finished),
    );
  }

  /** @param {Watch} watch */
  async #look(watch) {
    if (this.draft.work.moved) await this.#carryOver(watch);
    const { data, form } = this.draft.work;
    /** @type {Inspection} */
    const inspection = await data.job("look", { form }, watch);
    watch.signal.throwIfAborted();
    if (inspection.problem) throw new Problem(inspection.problem, "input", inspection.places);
    this.draft.amend({ inspection });
  }

  /**
   * Carry the choices over to the columns that the data now has.
   * @param {Watch} watch
   */
  async #carryOver(watch) {
    const { source, form, chosen } = this.draft.work;
    const data = await source.read(watch, form.options.sheet);
    /** @type {{ form: Form, lost: string[] }} */
    const fitted = await data.job("carry-over", { form, keep_roles: chosen }, watch);
    watch.signal.throwIfAborted();
    this.draft.said += ` ${lossOf(fitted.lost)}`;
    this.draft.amend({ data, form: isSame(fitted.form, form) ? form : fitted.form, moved: false });
  }

  /**
   * @param {Error | null} error
   * @param {AbortSignal} signal
   * @param {number} finished How many pieces of work had ended when the look began.
   */
  #report(error, signal, finished) {
    if (this.#looking.signal === signal) byId("setup").removeAttribute("aria-busy");
    // A run speaks for itself, and a late all-clear must not wipe its message.
    if (signal.aborted || (!error && finished !== this.shell.finished)) return;
    this.#setup.blame(error instanceof Problem ? error.places : []);
    if (!this.shell.busy) this.shell.showProblem(error ?? "");
  }
}

/** @param {string[]} lost */
function lossOf(lost) {
  return lost.length ? `No longer used, as the data has no such column: ${listed(lost)}.` : "";
}
