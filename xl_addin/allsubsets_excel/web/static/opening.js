// Opening files in a plain browser: data, the Setup of an earlier workbook, or both.

/** @import { Session } from "./session.js" */
/** @import { Form, StoredSetup, Watch } from "./types.js" */
import { Data, Problem } from "./api.js";
import { byId } from "./dom.js";

const MOST_BYTES = Number(document.body.dataset.mostBytes);
const WORKBOOK = /\.(xls[xmb]?|ods)$/i;

export class Opener {
  /**
   * A setup that waits for its data.
   * @type {Form | undefined}
   */
  #waiting;
  #session;

  /** @param {Session} session */
  constructor(session) {
    this.#session = session;
    byId("drop-waiting").addEventListener("click", () => {
      this.wait(undefined, "");
      byId("choose").focus();
    });
  }

  /**
   * Keep a setup for the next data.
   * @param {Form | undefined} form
   * @param {string} words
   */
  wait(form, words) {
    this.#waiting = form;
    byId("waiting").hidden = !form;
    byId("waiting-text").textContent = words;
  }

  /**
   * @param {Data} data
   * @param {Watch} watch
   */
  async openData(data, watch, form = this.#waiting) {
    const said = `Opened ${data.name} in place of the earlier data and setup.`;
    await this.#session.open(data.asSource(), watch, { form, said });
    this.wait(undefined, "");
  }

  /**
   * A workbook of results holds no data, so it is opened for its Setup.
   * @param {File[]} files
   * @param {Watch} watch
   */
  async openFiles(files, watch) {
    if (files.length > 2) throw tooMany();
    const all = await Promise.all(files.map((file) => read(file, watch, files.length === 1)));
    const withData = all.filter(({ has_data }) => has_data);
    const plain = withData.length > 1 ? withData.filter(({ form }) => !form) : withData;
    const setups = all.filter((file) => file !== plain[0]);
    if (plain.length > 1 || setups.length > 1) throw tooMany();
    const [setup] = setups;
    if (plain.length) return this.openData(plain[0].data, watch, setup?.form ?? undefined);
    if (setup.form) return this.apply(setup.form, `the Setup of ${setup.data.name}`, watch);
  }

  /**
   * @param {File} file
   * @param {Watch} watch
   */
  async openSetup(file, watch) {
    const { form } = await read(file, watch, false);
    if (!form) throw new Problem(`'${file.name}' has no Setup sheet. Choose a result workbook.`);
    await this.apply(form, `the Setup of ${file.name}`, watch);
  }

  /**
   * Use a setup for the open data, if there is any, or else for the next.
   * @param {Form} form
   * @param {string} name
   * @param {Watch} watch
   */
  async apply(form, name, watch) {
    const { draft } = this.#session;
    if (draft.isEmpty) return this.wait(form, `Now choose the data, and ${name} will be applied.`);
    await this.#session.open(draft.work.source, watch, { form, said: `Applied ${name}.` });
  }
}

function tooMany() {
  return new Problem(
    "Choose one data file, with a result workbook if you want its Setup. " +
      "For many files, use 'allsubsets batch'.",
  );
}

/**
 * @param {File} file
 * @param {Watch} watch
 * @param {boolean} lenient Whether a faulty Setup sheet is left for the first look to explain.
 * @returns {Promise<StoredSetup & { data: Data }>}
 */
async function read(file, watch, lenient) {
  if (file.size > MOST_BYTES) {
    throw new Problem(
      `'${file.name}' is larger than the ${MOST_BYTES / 1e6} MB that this page takes. ` +
        "Run 'allsubsets analyze' on it instead.",
    );
  }
  // A copy, since a browser will not read a file again once it has been saved over.
  const content = await file.arrayBuffer().catch(() => {
    throw new Problem(`'${file.name}' cannot be read. Choose a file, not a folder.`);
  });
  const data = new Data(new Blob([content]), file.name);
  const bare = { data, form: null, has_data: true };
  try {
    if (!WORKBOOK.test(file.name)) return bare;
    return { data, ...(await data.job("stored-setup", {}, watch)) };
  } catch (error) {
    if (lenient && error instanceof Problem && error.kind === "input") return bare;
    throw error;
  }
}
