// What surrounds the steps: moving between them, progress, and messages.

/** @import { Progress, Watch } from "./types.js" */
import { announce, byId } from "./dom.js";

const STEPS = /** @type {const} */ (["data", "setup", "results"]);
/** @typedef {(typeof STEPS)[number]} Step */
const DOUBLE_PRESS = 500; // Milliseconds.

export class Shell {
  /** @type {Step} */
  step = "data";
  /** How many pieces of work have ended. */
  finished = 0;
  /** @type {(step: Step) => void} */
  onStep = () => {};
  #started = 0;
  /** @type {AbortController | null} */
  #work = null;

  constructor() {
    for (const step of STEPS) byId(`to-${step}`).addEventListener("click", () => this.go(step));
    byId("dismiss").addEventListener("click", () => {
      this.showProblem("");
      byId(`${this.step}-title`).focus({ preventScroll: true });
    });
    // Cancel takes the place and the focus of the button that began the work.
    byId("cancel").addEventListener("click", ({ detail, timeStamp }) => {
      if (detail < 2 && timeStamp - this.#started > DOUBLE_PRESS) this.#work?.abort();
    });
  }

  get busy() {
    return this.#work !== null;
  }

  /** @param {Step} chosen */
  go(chosen) {
    this.step = chosen;
    this.allow(chosen, true);
    for (const step of STEPS) {
      byId(step).hidden = step !== chosen;
      if (step === chosen) byId(`to-${step}`).setAttribute("aria-current", "step");
      else byId(`to-${step}`).removeAttribute("aria-current");
    }
    this.#showActions();
    scrollTo(0, 0);
    byId(`${chosen}-title`).focus({ preventScroll: true });
    this.onStep(chosen);
  }

  /** @param {unknown} name */
  goIfAllowed(name) {
    const step = STEPS.find((it) => it === name && !byId(`to-${it}`, HTMLButtonElement).disabled);
    if (step) this.go(step);
    return Boolean(step);
  }

  /**
   * @param {Step} step
   * @param {boolean} allowed
   */
  allow(step, allowed) {
    byId(`to-${step}`, HTMLButtonElement).disabled = !allowed;
  }

  /** @param {unknown} problem An error or a message; "" clears it. */
  showProblem(problem) {
    const message = problem instanceof Error ? problem.message : String(problem);
    byId("problem").hidden = !message;
    byId("problem-text").textContent = message;
  }

  /**
   * Do the one thing that the user waits for, with progress, Cancel, and a message if it fails.
   * @param {string} stage
   * @param {(watch: Watch) => Promise<void>} task
   */
  async work(stage, task) {
    if (this.busy) return announce("Still working. Wait, or cancel first.");
    const { signal } = (this.#work = new AbortController());
    const focused = document.activeElement;
    const cancel = byId("cancel");
    this.#started = performance.now();
    this.showProblem("");
    this.showStage(stage);
    this.#showActions();
    cancel.focus({ preventScroll: true });
    try {
      await task({ signal, onProgress: (progress) => this.#showProgress(progress) });
    } catch (error) {
      if (signal.aborted && error instanceof DOMException) this.#showCancelled();
      else this.showProblem(error);
    } finally {
      const unmoved = [cancel, document.body].some((place) => place === document.activeElement);
      this.#work = null;
      this.finished += 1;
      this.#showActions();
      if (unmoved && focused instanceof HTMLElement) focused.focus({ preventScroll: true });
    }
  }

  /**
   * @param {string} stage
   * @param {boolean} cancellable
   */
  showStage(stage, cancellable = true) {
    byId("cancel").hidden = !cancellable;
    this.#showProgress({ stage, fraction: 0, seconds_left: null });
  }

  /** @param {Progress} progress */
  #showProgress({ stage, fraction, seconds_left: seconds }) {
    const label = byId("stage");
    if (label.dataset.stage !== stage) announce(stage);
    label.dataset.stage = stage;
    label.textContent =
      seconds && seconds > 3 ? `${stage}: about ${duration(seconds)} left` : stage;
    const bar = byId("progress", HTMLProgressElement);
    if (fraction) bar.value = fraction;
    else bar.removeAttribute("value");
  }

  #showCancelled() {
    if (this.step === "data") return announce("Cancelled.");
    byId(this.step === "setup" ? "changed" : "delivered").textContent = "Cancelled.";
  }

  #showActions() {
    byId("working").hidden = !this.busy;
    byId("setup-actions").hidden = this.busy || this.step !== "setup";
    byId("results-actions").hidden = this.busy || this.step !== "results";
  }
}

/** @param {number} seconds */
function duration(seconds) {
  if (seconds < 100) return `${Math.round(seconds)} seconds`;
  return seconds < 6000
    ? `${Math.round(seconds / 60)} minutes`
    : `${Math.round(seconds / 3600)} hours`;
}
